import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { formatSpec } from '../../src/base/spec.js';
import { parseTiers, resolvePolicy, withOption } from '../../src/policies/spec.js';

describe('a policy spec', () => {
  it('splits into tiers and their settings', () => {
    const parts = [
      { name: 'carte', settings: { window: '30s', feeds: '7' } },
      { name: 'lru', settings: {} },
    ];
    expect(parseTiers('CARTE:window=30s,feeds=7 + lru')).toEqual(parts);
    expect(parts.map(formatSpec).join('+')).toBe('carte:window=30s,feeds=7+lru');
  });

  it("does not split at an exponent's plus", () => {
    expect(parseTiers('carte+pbc:csf=1e+2')[1]).toEqual({ name: 'pbc', settings: { csf: '1e+2' } });
  });

  it('gives each tier its own options', () => {
    const { ram, definition, values } = resolvePolicy('carte:window=2min,feeds=7+pbc:csf=3,feeds=9');
    expect([ram.definition.name, definition.name]).toEqual(['carte', 'pbc']);
    expect(ram.values).toMatchObject({ window: 120, protect: true, feeds: 7 });
    expect(values).toMatchObject({ csf: 3, feeds: 9 });
  });

  it('has no RAM tier unless one is named, and no SSD cache behind one that stands alone', () => {
    expect(resolvePolicy('lru').ram).toBeUndefined();
    expect(resolvePolicy('ccvc').definition.name).toBe('none');
    expect(resolvePolicy('ccvc').spec).toBe(resolvePolicy('ccvc+none').spec);
  });

  it.each(['lru', 'carte', 'interval:feeds=7+nac:csf=2'])('%s means the same when spelled out', (spec) => {
    const resolved = resolvePolicy(spec);
    expect(resolved.spec).toContain('pin=on');
    expect(resolvePolicy(resolved.spec)).toEqual(resolved);
  });

  it('spells prefetch out only when it is on, and can set it either way', () => {
    expect(resolvePolicy('lru:prefetch=off').spec).not.toContain('prefetch');
    expect(resolvePolicy(withOption('carte+lru', 'prefetch', '5min')).spec).toMatch(/\+lru:.*prefetch=5min/);
  });

  it.each([
    ['lru+carte', /puts one RAM policy \(interval, ccvc, carte, cdc\) before one other/],
    ['lru+lfu', /puts one RAM policy/],
    ['carte+ccvc', /puts one RAM policy/],
    ['carte+lru+lfu', /puts one RAM policy/],
    ['carte+', /policy/],
    ['+lru', /policy/],
    ['crate+lru', /"crate".*carte/s],
    ['carte+lur', /"lur".*lru/s],
    ['carte:chunk=1s+lru', /Policy carte:chunk=1s.*chunk/s],
    ['carte+lru:window=5s', /Policy lru:window=5s.*window/s],
    ['carte:window=0s', /window/],
    ['carte:feeds=1.5', /feeds/],
    ['carte:feeds=-1', /feeds/],
    ['carte:window', /window/],
  ])('%s is refused', (spec, message) => {
    expect(() => resolvePolicy(spec)).toThrow(InputError);
    expect(() => resolvePolicy(spec)).toThrow(message);
  });
});
