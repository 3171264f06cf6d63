const KEYS = {
  node: ['label', 'Internal', 'hyperedge'],
  edge: ['LinkSpeedRaw', 'LinkSpeed', 'LinkSpeedUnits', 'LinkLabel'],
};

const dataOf = (data) =>
  Object.entries(data)
    .map(([key, value]) => `<data key="d-${key}">${value}</data>`)
    .join('');

/** Nodes are labels or data, with ids from 0. Edges are [source, target, Gbps or data]. */
export function graphml(nodes, edges, moreNodeKeys = []) {
  return [
    '<?xml version="1.0" encoding="utf-8"?>',
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ...Object.entries({ ...KEYS, node: [...KEYS.node, ...moreNodeKeys] }).flatMap(([owner, names]) =>
      names.map((name) => `<key attr.name="${name}" attr.type="string" for="${owner}" id="d-${name}"/>`),
    ),
    '<graph edgedefault="undirected">',
    ...nodes.map(
      (node, id) => `<node id="${id}">${dataOf(typeof node === 'string' ? { label: node } : node)}</node>`,
    ),
    ...edges.map(([source, target, data = 1]) => {
      const inner = dataOf(typeof data === 'number' ? { LinkSpeedRaw: data * 1e9 } : data);
      return `<edge source="${source}" target="${target}">${inner}</edge>`;
    }),
    '</graph>',
    '</graphml>\n',
  ].join('\n');
}

// Lund -1- Malmö -2.5- Ystad
export const LINE = graphml(
  ['Lund', 'Malmö', 'Ystad'],
  [
    [0, 1],
    [1, 2, 2.5],
  ],
);
