import { describe, expect, it } from 'vitest';
import { option, parseSettings, resolveOptions } from '../../src/base/options.js';

const OPTIONS = {
  churn: option.number(0.5, '', { max: 1 }),
  requests: option.integer('4.6M', '', { min: 1 }),
  chunk: option.bytes('500MB', '', { above: 0 }),
  bitrate: option.rate('3.7Mbps', ''),
  epoch: option.duration('6h', ''),
  beta: option.choice('linear', ['linear', 'log'], ''),
  pin: option.toggle(true, ''),
};

describe('options', () => {
  it('have their defaults, in base units', () => {
    expect(resolveOptions(OPTIONS, {}).values).toEqual({
      churn: 0.5,
      requests: 4_600_000,
      chunk: 5e8,
      bitrate: 3.7e6,
      epoch: 21_600,
      beta: 'linear',
      pin: true,
    });
  });

  it('take given values, and record every setting as text', () => {
    const { values, settings } = resolveOptions(OPTIONS, {
      churn: '35%',
      requests: '8.2M',
      epoch: 0,
      pin: 'off',
    });
    expect(values).toMatchObject({ churn: 0.35, requests: 8_200_000, epoch: 0, pin: false });
    expect(settings).toMatchObject({ churn: '35%', epoch: '0', chunk: '500MB' });
    expect(resolveOptions(OPTIONS, settings).values).toEqual(values);
  });

  it.each([
    [{ chrun: 1 }, 'Unknown option "chrun". Choose from: churn, requests,'],
    [{ churn: 'lots' }, 'option churn: "lots" is not a number.'],
    [{ churn: 1.5 }, 'The most is 1.'],
    [{ churn: -1 }, 'The least is 0.'],
    [{ requests: 0 }, 'The least is 1.'],
    [{ requests: 2.5 }, 'not a whole number'],
    [{ chunk: 0 }, 'It must be above 0.'],
    [{ beta: 'cubic' }, 'Choose from: linear, log.'],
    [{ pin: 'yes' }, 'Choose from: on, off.'],
  ])('refuse %o', (given, message) => {
    expect(() => resolveOptions(OPTIONS, given)).toThrow(message);
  });
});

describe('settings', () => {
  it('split at the first equals sign', () => {
    expect(parseSettings([' a = 1 ', 'b=x=y'])).toEqual({ a: '1', b: 'x=y' });
  });

  it.each(['a', 'a=', '=1'])('refuse %s', (pair) => {
    expect(() => parseSettings([pair])).toThrow('Write key=value.');
  });

  it('refuse a key that is set twice', () => {
    expect(() => parseSettings(['a=1', 'a=2'])).toThrow('"a" is set twice');
  });
});
