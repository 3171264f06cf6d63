/** The one-way links that a flow loads: a path, or the tree of a multicast. */
export interface Route {
  /** A dense id among the routes used on one network. */
  readonly id: number;
  readonly links: readonly number[];
}
