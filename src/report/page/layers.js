// Lays a network out in columns, from its inputs on the left to its outputs on the right.
//
// Wires that close a loop are set aside and run underneath. A wire that skips a column has a slot
// in it, like a node, so that it crosses no block.
import { placeOfPort } from "./network.js";

const [PORT_PITCH, TRACK_PITCH, LETTER_WIDTH, SWEEPS] = [10, 4, 3.1, 6];
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const largest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), 0);

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return groups;
}

// Depth first, so that only wires that close a loop lead to an earlier node.
function orderOf(nodes, leaving) {
  const [seen, finished] = [new Set(), []];
  const stack = nodes
    .toSorted((a, b) => (a.role === "input") - (b.role === "input"))
    .map((node) => ({ node }));
  while (stack.length > 0) {
    const { node, isDone } = stack.pop();
    if (isDone) finished.push(node);
    if (seen.has(node)) continue;
    seen.add(node);
    stack.push(
      { node, isDone: true },
      ...(leaving.get(node) ?? []).map(({ to }) => ({ node: to.node })),
    );
  }
  return finished.reverse();
}

// As far left as its inputs allow, but a block without any stands next to where it is needed.
function assignColumns({ nodes, wires }) {
  const leaving = grouped(wires, ({ from }) => from.node);
  const order = orderOf(nodes, leaving);
  order.forEach((node, rank) =>
    Object.assign(node, { rank, column: node.role === "input" ? 0 : 1, isFed: false }),
  );
  const targets = (node) =>
    (leaving.get(node) ?? []).map(({ to }) => to.node).filter(({ rank }) => rank > node.rank);
  for (const node of order) {
    for (const next of targets(node))
      Object.assign(next, { column: Math.max(next.column, node.column + 1), isFed: true });
  }
  const last = largest(nodes.map(({ column, role }) => column + (role !== "output")));
  for (const node of order.toReversed()) {
    const next = targets(node).map(({ column }) => column);
    if (node.role === "output" && next.length === 0) node.column = last;
    if (!node.isFed && !node.isConnector && next.length > 0) node.column = Math.min(...next) - 1;
  }
  return Array.from({ length: last + 1 }, (_, column) =>
    nodes.filter((node) => node.column === column),
  );
}

function measure(node) {
  const sides = [false, true].map((isSource) =>
    node.ports.filter((port) => port.isSource === isSource),
  );
  const names =
    sum(sides.map((side) => largest(side.map(({ name }) => name.length)))) * LETTER_WIDTH;
  const height = node.isConnector
    ? 10
    : Math.max(2, ...sides.map(({ length }) => length)) * PORT_PITCH;
  const width = node.isConnector
    ? 10
    : node.isComposite || height > 30
      ? Math.max(40, names + 12)
      : 26;
  const room = node.isConnector
    ? width
    : Math.max(width, Math.min(70, node.name.length * LETTER_WIDTH));
  Object.assign(node, {
    width,
    height,
    room,
    margin: node.isConnector ? 3 : 10,
    box: [0, -height / 2, width, height / 2],
  });
}

// Yields the links between neighbouring columns. Wires from one port share their slots.
function link(columns, wires) {
  const links = [];
  const endOf = (end) => ({ node: end.node, offset: placeOfPort(end)[1] });
  for (const bundle of grouped(wires, ({ from }) => from.port).values()) {
    const { from } = bundle[0];
    const [ends, trunk] = [[endOf(from)], []];
    for (const wire of bundle) {
      const reach = wire.to.node.column - from.node.column;
      while (ends.length < reach) {
        const slot = {
          height: 0,
          margin: 3,
          room: 0,
          width: 0,
          column: from.node.column + ends.length,
        };
        columns[slot.column].push(slot);
        trunk.push({ from: ends.at(-1), to: { node: slot, offset: 0 } });
        ends.push(trunk.at(-1).to);
      }
      wire.links = [...trunk.slice(0, reach - 1), { from: ends[reach - 1], to: endOf(wire.to) }];
      links.push(wire.links.at(-1));
    }
    links.push(...trunk);
  }
  return links;
}

// Puts each node as near to its wish as those above and below allow: those that collide move as one.
function stack(column) {
  const clusters = [];
  for (const node of column) {
    const size = node.height + 2 * node.margin;
    let cluster = { nodes: [node], size, top: node.wish + size / 2 };
    for (
      let above;
      (above = clusters.at(-1)) && above.top - above.size < cluster.top;
      clusters.pop()
    ) {
      const nodes = above.nodes.concat(cluster.nodes);
      const top =
        (above.top * above.nodes.length + (cluster.top + above.size) * cluster.nodes.length) /
        nodes.length;
      cluster = { nodes, size: above.size + cluster.size, top };
    }
    clusters.push(cluster);
  }
  for (let { nodes, top } of clusters) {
    for (const node of nodes) {
      node.y = top - node.margin - node.height / 2;
      top -= node.height + 2 * node.margin;
    }
  }
}

// Sweeps back and forth, moving each node to where its wires would be straight.
function assignRows(columns, links) {
  const heightOf = ({ node, offset }) => node.y + offset;
  const [entering, leaving] = [
    grouped(links, ({ to }) => to.node),
    grouped(links, ({ from }) => from.node),
  ];
  for (const column of columns) {
    for (const node of column) node.wish = 0;
    stack(column);
  }
  for (let sweep = 0; sweep <= 2 * SWEEPS; sweep++) {
    const isForward = sweep % 2 === 0;
    for (const column of isForward ? columns : columns.toReversed()) {
      for (const node of column) {
        const left = (entering.get(node) ?? []).map(({ from, to }) => heightOf(from) - to.offset);
        const right = (leaving.get(node) ?? []).map(({ from, to }) => heightOf(to) - from.offset);
        const wishes = (isForward ? [left, right] : [right, left]).find(
          ({ length }) => length > 0,
        ) ?? [node.y];
        node.wish = sum(wishes) / wishes.length;
      }
      stack(column.sort((a, b) => b.wish - a.wish));
    }
  }
}

// In the gap after a column, each signal has a track of its own on which to go up or down.
function assignTracks(columns, links, loops) {
  const gaps = grouped(links, ({ from }) => from.node.column);
  let x = 0;
  columns.forEach((column, index) => {
    const track = () => (x += TRACK_PITCH);
    for (const loop of loops.filter(({ to }) => to.node.column === index)) loop.backTrack = track();
    const room = largest(column.map((node) => node.room));
    x += 2 * TRACK_PITCH;
    for (const node of column) {
      const left = x + (room - node.width) / 2;
      node.box = [left, node.y - node.height / 2, left + node.width, node.y + node.height / 2];
    }
    x += room + TRACK_PITCH;
    for (const loop of loops.filter(({ from }) => from.node.column === index))
      loop.outTrack = track();
    const start = ({ from }) => from.node.y + from.offset;
    const rise = (each) => each.to.node.y + each.to.offset - start(each);
    const turn = ([first]) => -Math.sign(rise(first)) * start(first);
    const bending = (gaps.get(index) ?? []).filter((each) => Math.abs(rise(each)) > 0.01);
    for (const bundle of [...grouped(bending, ({ from }) => from).values()].sort(
      (a, b) => turn(a) - turn(b),
    )) {
      track();
      for (const each of bundle)
        each.bend = [
          [x, start(each)],
          [x, start(each) + rise(each)],
        ];
    }
  });
}

export function placeInLayers(network) {
  const { nodes, wires } = network;
  const columns = assignColumns(network);
  const goesOn = ({ from, to }) => to.node.column > from.node.column;
  const loops = wires.filter((wire) => !goesOn(wire));
  nodes.forEach(measure);
  const links = link(columns, wires.filter(goesOn));
  assignRows(columns, links);
  assignTracks(columns, links, loops);
  let floor = -largest(columns.flat().map((node) => node.height / 2 + node.margin - node.y));
  for (const wire of wires) {
    const [start, end] = [placeOfPort(wire.from), placeOfPort(wire.to)];
    if (!goesOn(wire)) floor -= TRACK_PITCH;
    const between = goesOn(wire)
      ? wire.links.flatMap(({ bend = [] }) => bend)
      : [
          [wire.outTrack, start[1]],
          [wire.outTrack, floor],
          [wire.backTrack, floor],
          [wire.backTrack, end[1]],
        ];
    wire.route = [start, ...between, end];
  }
}
