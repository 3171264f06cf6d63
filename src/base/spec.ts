import { parseSettings } from './options.js';

/** A name with settings, written `name[:key=value,...]`, such as `nac:csf=2`. */
export interface Spec {
  readonly name: string;
  readonly settings: Record<string, string>;
}

export function parseSpec(text: string): Spec {
  const [, name, given] = /^([^:]*):?(.*)$/s.exec(text.trim())!;
  return { name: name.toLowerCase(), settings: parseSettings(given ? given.split(',') : []) };
}

export function formatSpec({ name, settings }: Spec): string {
  const pairs = Object.entries(settings).map((pair) => pair.join('='));
  return pairs.length > 0 ? `${name}:${pairs.join()}` : name;
}
