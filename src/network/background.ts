/*
 * Background flows: a strictly lower priority, which gets only the capacity that all other flows leave.
 *
 * The other flows are solved first, as if there were no background. Each link has a second copy here, whose capacity
 * is what they leave, and a second max-min solver divides those copies among the background flows.
 */
import { SharedLink, type Demand } from './demand.js';
import { MaxMinSolver } from './max-min.js';

/** A link is full when less than this share of its capacity is left. The rest is rounding error. */
const FULL_TOLERANCE = 1e-9;

function spareOf({ capacity, shared, steadyLoad, elastic }: SharedLink): number {
  let spare = shared - steadyLoad;
  for (const { flows, rate } of elastic) spare -= flows * rate;
  return spare > FULL_TOLERANCE * capacity ? spare : 0;
}

/** Sets the rates of a network's background demands. */
export class Background {
  /** The copies of the links, which background demands use in place of the real ones. */
  readonly links: readonly SharedLink[];
  /** The background demands that have flows. */
  readonly demands = new Set<Demand>();
  private readonly solver = new MaxMinSolver();

  constructor(private readonly foreground: readonly SharedLink[]) {
    this.links = foreground.map(({ id, capacity }) => new SharedLink(id, capacity));
  }

  /** Brings the rates up to date after flows were added to a background demand, or removed. */
  solve(changed: Demand): void {
    if (changed.flows > 0) this.demands.add(changed);
    else this.demands.delete(changed);
    this.readSpare(changed);
    this.solver.solve(changed);
  }

  /** Brings the rates up to date after the rates of other flows may have changed. */
  update(): void {
    // Read every link before solving, since one solve can reach the links of several demands.
    const affected = [...this.demands].filter((demand) => this.readSpare(demand));
    for (const demand of affected) this.solver.solve(demand);
  }

  /** Sets the capacity of the demand's links to what the other flows leave. Returns whether any changed. */
  private readSpare({ links }: Demand): boolean {
    let hasChanged = false;
    for (const link of links) {
      const spare = spareOf(this.foreground[link.id]);
      hasChanged ||= spare !== link.shared;
      link.shared = spare;
    }
    return hasChanged;
  }
}
