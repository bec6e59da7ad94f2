// The block diagram of logic, with the values of a block on a click and a way into composite ones.
import { report, unpackText } from "./data.js";
import { button, html, pair, refill, svg } from "./dom.js";
import { placeInLayers } from "./layers.js";
import { isComposite, membersOf, networkOf } from "./network.js";
import { isMostlyPlaced, placeAsDrawn } from "./placement.js";
import { Viewport } from "./viewport.js";
import { lastPart, nameWithSizes, shortValue, sketchNode, sketchWire } from "./sketch.js";

const breakable = (name) => name.split(/(?<=\.)/).flatMap((part) => [part, html("wbr")]);

function listOf(title, members, describe) {
  const rows = members.map((member) =>
    html("div", { title: member.description ?? "" }, pair(nameWithSizes(member), describe(member))),
  );
  return rows.length > 0 && html("div", html("h3", title), rows);
}

function describeParameter(member) {
  const { value, written, unit = "" } = member;
  const isDerived =
    value &&
    written &&
    written !== value &&
    Number.isNaN(Number(written)) &&
    lastPart(written) !== lastPart(value);
  return [
    `${shortValue(member)} ${value && unit !== "1" ? unit : ""}`.trim(),
    isDerived && html("span.faint", ` = ${written}`),
  ];
}

function interfaceOf(logic, instance) {
  const members = membersOf(logic, instance).filter(
    ({ isProtected, isRemoved }) => !isProtected && !isRemoved,
  );
  const withRole = (wanted) => members.filter(({ role }) => role === wanted);
  const describePort = ({ type, unit }) => (unit ? `${type} [${unit}]` : type);
  return [
    listOf("Parameters", withRole("parameter"), describeParameter),
    listOf("Inputs", withRole("input"), describePort),
    listOf("Outputs", withRole("output"), describePort),
  ];
}

// The subscripts of an array's element, whose last one runs fastest.
function subscriptsOf(sizes, element) {
  const weight = (i) => sizes.slice(i + 1).reduce((product, size) => product * size, 1);
  return `[${sizes.map((size, i) => (Math.floor(element / weight(i)) % size) + 1)}]`;
}

class Diagram {
  trail = []; // Of {name, instance}, from the top down to what is shown.
  prefersLayers = false;

  constructor(logics) {
    this.logic = logics[0];
    this.sheet = svg("g");
    const image = svg("svg.diagram", { role: "img", "aria-label": "Block diagram" }, this.sheet);
    const picture = html("div.picture", image);
    this.view = new Viewport(image, {
      change: () => this.move(),
      click: ({ target }) => this.choose(this.nodeAt(target)),
    });
    image.ondblclick = ({ target }) => this.enter(this.nodeAt(target), 0);
    this.arrangeButton = button(
      "Arrange",
      () => this.arrange(),
      "Lay the blocks out in columns, and not as they were drawn",
    );
    picture.append(
      html(
        "div.tools",
        this.arrangeButton,
        button("Fit", () => this.fit()),
        this.view.zoomButtons(),
      ),
    );
    this.crumbs = html("span.grow.crumbs");
    this.panel = html("aside");
    const choices = html(
      "select",
      { "aria-label": "Which logic" },
      logics.map(({ name }, value) => html("option", { value }, name)),
    );
    choices.onchange = () => this.open(logics[choices.value]);
    this.content = [
      html("div.bar", html("h2", "Logic"), this.crumbs, logics.length > 1 && choices),
      html("div.stage.tall", picture, this.panel),
    ];
  }

  open(logic) {
    this.logic = logic;
    this.show([{ name: lastPart(logic.name), instance: logic.top }]);
  }

  enter(node, element) {
    const instance = node?.instances?.[element];
    if (isComposite(this.logic, instance)) {
      this.show([
        ...this.trail,
        { name: node.name + (node.sizes ? subscriptsOf(node.sizes, element) : ""), instance },
      ]);
    }
  }

  arrange() {
    this.prefersLayers = !this.prefersLayers;
    this.arrangeButton.setAttribute("aria-pressed", this.prefersLayers);
    this.show(this.trail);
  }

  show(trail) {
    this.trail = trail;
    const network = (this.network = networkOf(this.logic, trail.at(-1).instance));
    this.arrangeButton.hidden = !isMostlyPlaced(network);
    const isInLayers = this.prefersLayers || this.arrangeButton.hidden;
    (isInLayers ? placeInLayers : placeAsDrawn)(network);
    for (const wire of network.wires) Object.assign(wire, sketchWire(wire));
    for (const node of network.nodes) node.element = sketchNode(node, isInLayers);
    refill(
      this.sheet,
      network.wires.flatMap(({ line, arrow }) => [line, arrow]),
      network.nodes.map(({ element }) => element),
    );
    const links = trail
      .slice(0, -1)
      .map(({ name }, i) =>
        html("button.link", { onclick: () => this.show(trail.slice(0, i + 1)) }, name),
      );
    refill(
      this.crumbs,
      links.flatMap((link) => [link, " › "]),
      trail.at(-1).name,
    );
    this.choose(null);
    this.fit();
  }

  fit() {
    const { x, y, width, height } = this.sheet.getBBox();
    this.view.fit([x, -y - height, x + width, -y], 3);
  }

  move() {
    this.sheet.setAttribute(
      "transform",
      `translate(${this.view.toPixel([0, 0])}) scale(${this.view.scale})`,
    );
  }

  nodeAt(target) {
    return this.network.nodes.find(({ element }) => element.contains(target));
  }

  choose(node, element = 0) {
    for (const each of this.network.nodes) each.element.classList.toggle("chosen", each === node);
    for (const { line, from, to } of this.network.wires)
      line.classList.toggle("chosen", from.node === node || to.node === node);
    refill(this.panel, node ? this.aboutNode(node, element) : this.aboutWhole());
  }

  aboutWhole() {
    const { name, instance } = this.trail.at(-1);
    const { name: className, description = "" } = this.logic.classes[instance.class];
    const hint = "Click a block for its values. Double-click a blue one to look inside.";
    return [
      html(
        "div",
        html("h3", name),
        html("p.faint", breakable(className)),
        html("p", description),
        html("p.faint", hint),
      ),
      ...interfaceOf(this.logic, instance),
    ];
  }

  aboutNode(node, element) {
    const instance = node.instances?.[element];
    const elements =
      node.sizes &&
      instance &&
      html(
        "select",
        { "aria-label": "Element" },
        node.instances.map((_, value) =>
          html(
            "option",
            { value },
            value === element && { selected: "" },
            node.name + subscriptsOf(node.sizes, value),
          ),
        ),
        { onchange: ({ target }) => this.choose(node, Number(target.value)) },
      );
    const head = html(
      "div",
      html("h3", nameWithSizes(node)),
      html(
        "p.faint",
        node.isConnector
          ? `${node.type} ${node.role}${node.unit ? ` [${node.unit}]` : ""}`
          : breakable(node.type),
      ),
      node.description && html("p", node.description),
      node.condition &&
        html(
          "p.faint",
          `${node.isRemoved ? "Removed: it is there only" : "There only"} if ${node.condition}`,
        ),
      elements,
      node.isComposite && button("Look inside", () => this.enter(node, element)),
    );
    const wires = this.network.wires.filter(
      ({ from, to }) => from.node === node || to.node === node,
    );
    const connections =
      wires.length > 0 &&
      html(
        "div",
        html("h3", "Connections"),
        wires.map(({ title }) => html("div.faint", title)),
      );
    return [head, ...(instance ? interfaceOf(this.logic, instance) : []), connections];
  }
}

export async function logicSection() {
  const logics = JSON.parse(`[${await unpackText(report.diagrams)}]`).filter(({ top }) => top);
  if (logics.length === 0) return null;
  const diagram = new Diagram(logics);
  return { title: "Logic", content: diagram.content, start: () => diagram.open(logics[0]) };
}
