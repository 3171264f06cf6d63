import { mean } from 'simple-statistics';
import { expect, it } from 'vitest';
import { Sessions } from '../../../src/trace/sessions.js';
import { generateTrace } from '../../../src/trace/workloads/generate.js';

it('draws the interactions that its settings name, and a replay finds them again', () => {
  // Titles so long, and jumps so short, that neither end of a title gets in the way.
  const settings = {
    span: '2h',
    'min-length': '1d',
    'max-length': '1d',
    jump: '0.02%',
    stops: '20%',
    pauses: '60%',
  };
  const trace = generateTrace('interactive', { settings });
  const requests = [...trace.requests.start.keys()];
  const viewings = new Sessions(trace, new Uint16Array(requests.length));
  const continued = requests.filter((request) => viewings.after(request) >= 0);
  const pauses = continued.map((request) => viewings.pauseAfter(request)).filter(Boolean);
  const jumps = continued.map((request) => viewings.jumpAfter(request)).filter(Boolean);
  const near = (actual, expected) => expect(Math.abs(actual / expected - 1)).toBeLessThan(0.05);

  near(requests.filter((request) => viewings.isFirst(request)).length, 7200 / 2);
  near(continued.length / requests.length, 0.8);
  near(mean([...trace.requests.duration]), 180);
  near(pauses.length / continued.length, 0.6);
  near(mean(pauses), 60);
  near(jumps.filter((jump) => jump > 0).length / continued.length, 0.2);
  near(mean(jumps.filter((jump) => jump > 0)), 0.0002 * 86_400);
});
