// Makes a graph of the platform. Its nodes are hosts and junctions, and its edges are cables or flows.
"use strict";

const MAX_DRAWN_HOSTS = 256;

/** Sets of things that have been joined. */
class Unions {
  #parents = new Map();

  find(thing) {
    let root = thing;
    while (this.#parents.has(root)) root = this.#parents.get(root);
    if (root !== thing) this.#parents.set(thing, root);
    return root;
  }

  join(one, other) {
    const [a, b] = [this.find(one), this.find(other)];
    if (a !== b) this.#parents.set(b, a);
  }
}

/** The busiest, if there are too many. */
function hostsToDraw(trace) {
  const bytes = new Map();
  for (const message of trace.messages) {
    for (const agent of [message.from, message.to])
      bytes.set(agent?.host, (bytes.get(agent?.host) ?? 0) + message.bytes + 1);
  }
  const busiest = [...trace.hosts].sort((a, b) => (bytes.get(b) ?? 0) - (bytes.get(a) ?? 0));
  return new Set(busiest.slice(0, MAX_DRAWN_HOSTS).sort((a, b) => a.id - b.id));
}

/**
 * Routes list links and no routers. But wherever a route passes from one host or cable to the next, the two
 * touch. Returns the cables, each with the pairs of touches between which a route crosses it.
 */
function crossingsOf(routes) {
  const cables = new Map();
  const touches = new Map();
  const touch = (a, b) => entry(touches, [a.key, b.key].sort().join("\n"), () => ({ host: a.host ?? b.host }));
  const cableOf = (link) => {
    const name = link.name.replace(/_(UP|DOWN)$/, "");
    const cable = entry(cables, name, () => ({ key: `cable ${name}`, name, gauges: new Set(), crossings: [] }));
    cable.gauges.add(link);
    return cable;
  };
  for (const { from, to, links } of routes) {
    const stops = [
      { key: `host ${from.id}`, host: from },
      ...new Set(links.map(cableOf)),
      { key: `host ${to.id}`, host: to },
    ];
    for (let at = 1; at + 1 < stops.length; ++at) {
      stops[at].crossings.push([touch(stops[at - 1], stops[at]), touch(stops[at], stops[at + 1])]);
    }
  }
  return { cables: [...cables.values()], touches: [...touches.values()] };
}

/** Sorts a cable's touches into its two ends. One that is crossed every which way, as a backbone is, has one end. */
function endsOf({ crossings }) {
  const opposites = new Map();
  for (const [a, b] of crossings) {
    entry(opposites, a, () => []).push(b);
    entry(opposites, b, () => []).push(a);
  }
  const sides = new Map();
  for (const [start] of crossings) {
    const queue = sides.has(start) ? [] : [start];
    if (queue.length) sides.set(start, 0);
    for (const touch of queue) {
      for (const other of opposites.get(touch)) {
        if (sides.get(other) === sides.get(touch)) return [[...opposites.keys()]];
        if (!sides.has(other)) queue.push(other);
        sides.set(other, 1 - sides.get(touch));
      }
    }
  }
  return [0, 1].map((side) => [...sides.keys()].filter((touch) => sides.get(touch) === side));
}

/** Touches at one end of a cable are one junction. A junction that touches just one host is that host. */
function cableGraph(trace, hosts) {
  const { cables, touches } = crossingsOf(
    trace.routes.filter(({ from, to }) => hosts.has(from) && hosts.has(to)),
  );
  const unions = new Unions();
  for (const cable of cables) {
    cable.ends = endsOf(cable);
    for (const end of cable.ends) for (const touch of end) unions.join(end[0], touch);
  }
  const hostsAt = new Map();
  for (const touch of touches) {
    const there = entry(hostsAt, unions.find(touch), () => new Set());
    if (touch.host) there.add(touch.host);
  }

  const nodes = new Map([...hosts].map((host) => [host, { host, gauges: [] }]));
  const edges = [];
  const nodeAt = new Map();
  for (const [junction, there] of hostsAt) {
    const node = there.size === 1 ? nodes.get([...there][0]) : entry(nodes, junction, () => ({ gauges: [] }));
    nodeAt.set(junction, node);
    if (there.size > 1) for (const host of there) edges.push({ ends: [node, nodes.get(host)], gauges: [] });
  }
  for (const { name, gauges, ends } of cables) {
    const [a, b = a] = ends.map((end) => nodeAt.get(unions.find(end[0])));
    if (a === b) a.gauges.push(...gauges);
    else edges.push({ name, ends: [a, b], gauges: [...gauges] });
  }
  return { nodes: [...nodes.values()], edges };
}

/** Where the links are not known: an edge for each pair of hosts that talked. */
function flowGraph(trace, hosts) {
  const nodes = new Map([...hosts].map((host) => [host, { host, gauges: [] }]));
  const edges = new Map();
  for (const message of trace.messages) {
    const [a, b] = [message.from.host, message.to?.host].sort((x, y) => x.id - y.id);
    if (a === b || !hosts.has(a) || !hosts.has(b)) continue;
    const make = () => ({
      name: `${a.name} and ${b.name}`,
      ends: [nodes.get(a), nodes.get(b)],
      gauges: [],
      messages: [],
    });
    entry(edges, `${a.id} ${b.id}`, make).messages.push(message);
  }
  return { nodes: [...nodes.values()], edges: [...edges.values()] };
}
