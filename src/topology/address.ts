// Parses IP addresses and CIDR blocks, which map a log's clients to VHOs.
import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;
export type Block = [network: Address, prefixBits: number];

/**
 * Parses a dotted IPv4 or an IPv6 address, with an optional port. Short forms such as `7` are labels, not addresses.
 */
export function parseAddress(text: string): Address | undefined {
  const quad = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})(?::\d{1,5})?$/.exec(text);
  if (quad) {
    // Leading zeros in logs are padding, so the octets are decimal and never octal.
    const octets = quad.slice(1, 5).map(Number);
    return octets.every((octet) => octet <= 255) ? new ipaddr.IPv4(octets) : undefined;
  }
  const bare = /^\[(.+)\](?::\d{1,5})?$/.exec(text)?.[1] ?? text;
  return bare.includes(':') && ipaddr.IPv6.isValid(bare) ? ipaddr.process(bare) : undefined;
}

/** Parses a CIDR block. A bare address is a block of one address. */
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

/** The /24 (IPv4) or /48 (IPv6) block that contains an address. Homes in one such block are taken to share a VHO. */
export function neighbourhoodOf(address: Address): string {
  const kept = address.kind() === 'ipv4' ? 3 : 6;
  return `${ipaddr.fromByteArray(address.toByteArray().fill(0, kept)).toString()}/${8 * kept}`;
}
