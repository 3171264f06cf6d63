// Prints SimGrid's version, and then its finish time for each flow that standard input lists.
// Input: the number of links, and the bytes a second of each. Then a line for each flow:
// start, bytes, cap in bytes a second (0 for none), the number of links crossed, and their indexes.
#include <simgrid/s4u.hpp>
#include <simgrid/version.h>

#include <cstdio>
#include <iostream>
#include <string>
#include <vector>

namespace s4u = simgrid::s4u;

struct Flow {
  double start, bytes, cap, finish;
  s4u::Host *source, *destination;
};

int main(int argc, char** argv) {
  s4u::Engine engine(&argc, argv);
  auto* zone = s4u::create_full_zone("network");
  size_t count;
  std::cin >> count;
  std::vector<s4u::Link*> links;
  for (double capacity; links.size() < count && std::cin >> capacity;)
    links.push_back(zone->create_link("link" + std::to_string(links.size()), capacity)->set_latency(0)->seal());

  // Each flow has two hosts of its own, so that it can take any route.
  std::vector<Flow> flows;
  for (Flow flow; std::cin >> flow.start >> flow.bytes >> flow.cap >> count; flows.push_back(flow)) {
    std::vector<s4u::LinkInRoute> route;
    for (size_t link; route.size() < count && std::cin >> link;) route.emplace_back(links.at(link));
    flow.source = zone->create_host("from" + std::to_string(flows.size()), 1.0)->seal();
    flow.destination = zone->create_host("to" + std::to_string(flows.size()), 1.0)->seal();
    zone->add_route(flow.source->get_netpoint(), flow.destination->get_netpoint(), nullptr, nullptr, route, false);
  }
  zone->seal();

  for (Flow& flow : flows) {
    auto* mailbox = s4u::Mailbox::by_name(flow.destination->get_name());
    s4u::Actor::create("sender", flow.source, [&flow, mailbox] {
      s4u::this_actor::sleep_until(flow.start);
      mailbox->put_init(&flow, flow.bytes)->set_rate(flow.cap > 0 ? flow.cap : -1)->wait();
    });
    s4u::Actor::create("receiver", flow.destination, [&flow, mailbox] {
      mailbox->get<Flow>();
      flow.finish = s4u::Engine::get_clock();
    });
  }
  engine.run();

  int major, minor, patch;
  sg_version_get(&major, &minor, &patch);
  std::printf("%d.%d.%d\n", major, minor, patch);
  for (const Flow& flow : flows) std::printf("%.9f\n", flow.finish);
}
