// Draws the nodes and wires of a network that has been laid out. In SVG, y points down.
import { svg } from "./dom.js";
import { placeOfPort } from "./network.js";

const NAME_SIZE = 5.5;
const LETTER_SHARE = 0.6; // Of the font's size, for the width of an average letter.
const SYMBOLS = new Map(
  Object.entries({
    Add: "+",
    Subtract: "−",
    Multiply: "×",
    Divide: "÷",
    Greater: ">",
    Less: "<",
    Equal: "=",
    GreaterEqual: "≥",
    LessEqual: "≤",
    GreaterThreshold: "> t",
    LessThreshold: "< t",
    GreaterEqualThreshold: "≥ t",
    LessEqualThreshold: "≤ t",
    MultiplyByParameter: "× k",
    AddParameter: "+ p",
    MultiSum: "Σ",
    Sqrt: "√",
    Abs: "|u|",
    Constant: "const",
    BooleanToReal: "B→R",
    BooleanToInteger: "B→I",
    IntegerToReal: "I→R",
    RealToInteger: "R→I",
  }),
);

export const lastPart = (name) => name.slice(name.lastIndexOf(".") + 1);
export const nameWithSizes = ({ name, sizes }) => (sizes ? `${name}[${sizes}]` : name);
export const shortValue = ({ value, written }) =>
  /^[A-Za-z_][\w.]*$/.test(value ?? "") ? lastPart(value) : (value ?? written ?? "no value");

const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const label = (classes, text, x, y, size) =>
  svg(`text.${classes}`, { x, y: -y, "font-size": size }, text);
const polygon = (classes, points) =>
  svg(`polygon.${classes}`, { points: points.map(([x, y]) => `${x},${-y}`).join(" ") });

// The words of a name such as TrueFalseHold go on lines of their own.
function kindLabel({ type, box: [left, bottom, right, top] }) {
  const words = SYMBOLS.has(lastPart(type))
    ? [SYMBOLS.get(lastPart(type))]
    : lastPart(type).split(/(?<=[a-z])(?=[A-Z])/);
  const longest = Math.max(...words.map(({ length }) => length));
  const size = Math.min(
    longest === 1 ? 11 : 6,
    (0.86 * (right - left)) / (LETTER_SHARE * longest),
    (0.8 * (top - bottom)) / words.length,
  );
  return words.map((word, i) =>
    label(
      "",
      word,
      (left + right) / 2,
      (bottom + top) / 2 + ((words.length - 1) / 2 - i) * size * 1.1,
      size,
    ),
  );
}

function portLabels(node) {
  return node.ports.map((port) => {
    const [x, y] = placeOfPort({ node, port });
    return label(
      port.isSource ? "faint.end" : "faint.start",
      port.name,
      x + (port.isSource ? -2 : 2),
      y,
      4.6,
    );
  });
}

function blockParts(node, hasPortNames) {
  const [left, bottom, right, top] = node.box;
  const middle = (left + right) / 2;
  const settings = node.given.map((each) => `${each.name}=${shortValue(each)}`).join(" ");
  const showsPorts = hasPortNames && (node.isComposite || top - bottom > 30);
  return [
    svg("rect", { x: left, y: -top, width: right - left, height: top - bottom, rx: 1.5 }),
    label("", nameWithSizes(node), middle, top + 4, NAME_SIZE),
    showsPorts ? portLabels(node) : kindLabel(node),
    label(
      "faint",
      shortened(showsPorts ? lastPart(node.type) : settings, Math.round((right - left + 20) / 2.4)),
      middle,
      bottom - 3.5,
      4,
    ),
  ];
}

function connectorParts(node) {
  const [left, bottom, right, top] = node.box;
  const y = (bottom + top) / 2;
  const [side, x] = node.role === "input" ? ["end", left - 2] : ["start", right + 2];
  return [
    svg("rect", { x: left, y: -top, width: right - left, height: top - bottom, opacity: 0 }),
    polygon(`pin.${node.type}`, [
      [left, top],
      [right, y],
      [left, bottom],
    ]),
    label(side, nameWithSizes(node), x, y, NAME_SIZE + 1),
  ];
}

export function sketchNode(node, hasPortNames) {
  const classes = ["g.node", node.isComposite && "composite", node.isRemoved && "removed"]
    .filter(Boolean)
    .join(".");
  const tip = svg("title", [node.type, node.description].filter(Boolean).join(": "));
  return svg(
    classes,
    { "data-name": node.name },
    tip,
    ...(node.isConnector ? connectorParts(node) : blockParts(node, hasPortNames)),
  );
}

function arrowOf({ route, type = "" }) {
  const [x, y] = route.at(-1);
  const before = route.findLast(([u, v]) => Math.hypot(u - x, v - y) > 0.5) ?? [x - 1, y];
  const [dx, dy] = [x - before[0], y - before[1]].map((d, _, both) => d / Math.hypot(...both));
  return polygon(`pin.${type}`, [
    [x, y],
    [x - 3.2 * dx - 1.5 * dy, y - 3.2 * dy + 1.5 * dx],
    [x - 3.2 * dx + 1.5 * dy, y - 3.2 * dy - 1.5 * dx],
  ]);
}

export function sketchWire(wire) {
  const points = wire.route.map(([x, y]) => `${x},${-y}`).join(" ");
  const line = svg(
    `polyline.wire.${wire.type ?? ""}${wire.isRemoved ? ".removed" : ""}`,
    { points },
    svg("title", wire.title),
  );
  return { line, arrow: !wire.to.node.isConnector && !wire.isRemoved && arrowOf(wire) };
}
