import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;
export type Block = [network: Address, prefixBits: number];

/** Only dotted quads and IPv6 count: a label such as `7` is no address. */
export function parseAddress(text: string): Address | undefined {
  const quad = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})(?::\d{1,5})?$/.exec(text);
  if (quad) {
    // Logs pad with zeros to align, not to mean octal.
    const octets = quad.slice(1, 5).map(Number);
    return octets.every((octet) => octet <= 255) ? new ipaddr.IPv4(octets) : undefined;
  }
  const bare = /^\[(.+)\](?::\d{1,5})?$/.exec(text)?.[1] ?? text;
  return bare.includes(':') && ipaddr.IPv6.isValid(bare) ? ipaddr.process(bare) : undefined;
}

/** A CIDR block, or one address as a block of its own. */
export function parseBlock(text: string): Block | undefined {
  const [, host, prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const network = host === undefined ? undefined : parseAddress(host);
  if (!network) return undefined;
  const width = network.kind() === 'ipv4' ? 32 : 128;
  const bits = prefix === undefined ? width : Number(prefix);
  return bits <= width ? [network, bits] : undefined;
}

export function contains([network, bits]: Block, address: Address): boolean {
  return network.kind() === address.kind() && address.match(network, bits);
}

/** Names the /24 or /48 around an address: homes that close share a hub office. */
export function neighbourhoodOf(address: Address): string {
  const kept = address.kind() === 'ipv4' ? 3 : 6;
  return `${ipaddr.fromByteArray(address.toByteArray().fill(0, kept)).toString()}/${8 * kept}`;
}
