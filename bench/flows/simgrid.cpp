// Plays a file of flows on a full-duplex ring under SimGrid.
// Arguments: INPUT OUTPUT NODES BYTES_PER_SECOND LANES, and SimGrid's own --cfg flags.
// INPUT holds three doubles a flow: source, destination, bytes. OUTPUT gets one: its finish time.
// The first LANES flows start at once, and flow i + LANES starts when flow i ends.
#include <simgrid/s4u.hpp>

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace s4u = simgrid::s4u;

struct Flow {
  double source, destination, bytes;
};

static std::vector<s4u::Host*> buildRing(int nodes, double capacity) {
  auto* zone = s4u::create_full_zone("ring");
  std::vector<s4u::Host*> hosts;
  std::vector<s4u::SplitDuplexLink*> links;
  for (int node = 0; node < nodes; node++) {
    hosts.push_back(zone->create_host("node" + std::to_string(node), 1.0)->seal());
    links.push_back(zone->create_split_duplex_link("link" + std::to_string(node), capacity));
    links.back()->set_latency(0)->seal();
  }
  for (int from = 0; from < nodes; from++) {
    std::vector<s4u::LinkInRoute> route;
    for (int hops = 1; 2 * hops < nodes; hops++) {
      route.emplace_back(links[(from + hops - 1) % nodes], s4u::LinkInRoute::Direction::UP);
      // Symmetrical: the way back takes the other direction of each link.
      zone->add_route(hosts[from]->get_netpoint(), hosts[(from + hops) % nodes]->get_netpoint(), nullptr,
                      nullptr, route, true);
    }
  }
  zone->seal();
  return hosts;
}

int main(int argc, char** argv) {
  s4u::Engine engine(&argc, argv);
  const auto hosts = buildRing(std::stoi(argv[3]), std::stod(argv[4]));
  const size_t lanes = std::stoul(argv[5]);
  std::vector<Flow> flows(std::filesystem::file_size(argv[1]) / sizeof(Flow));
  std::ifstream(argv[1], std::ios::binary).read(reinterpret_cast<char*>(flows.data()), flows.size() * sizeof(Flow));
  std::vector<double> finishes(flows.size());

  for (size_t lane = 0; lane < lanes; lane++) {
    s4u::Actor::create("lane", hosts[0], [&, lane] {
      for (size_t index = lane; index < flows.size(); index += lanes) {
        const Flow& flow = flows[index];
        s4u::Comm::sendto(hosts[flow.source], hosts[flow.destination], flow.bytes);
        finishes[index] = s4u::Engine::get_clock();
      }
    });
  }
  engine.run();
  std::ofstream(argv[2], std::ios::binary)
      .write(reinterpret_cast<const char*>(finishes.data()), finishes.size() * sizeof(double));
}
