// The inside of one instance of logic, as nodes with ports, and wires from outputs to inputs.

const isConnector = ({ role }) => role === "input" || role === "output";

// Each field of an instance's class, joined with what it is in that instance.
export const membersOf = (logic, instance) =>
  logic.classes[instance.class].fields.map((field, i) => ({ ...field, ...instance.members[i] }));

export const isComposite = (logic, instance) =>
  Boolean(instance) &&
  membersOf(logic, instance).some(({ role }) => role === "block" || role === "unknown");

// Seen from inside, an input of the class is a source.
function nodeOf(logic, member) {
  if (isConnector(member)) {
    return {
      ...member,
      isConnector: true,
      ports: [{ name: "", type: member.type, isSource: member.role === "input" }],
    };
  }
  const [inner] = member.instances ?? [];
  const members = inner ? membersOf(logic, inner) : [];
  const ports = members
    .filter((each) => isConnector(each) && !each.isProtected)
    .map(({ name, type, role, isRemoved }) => ({
      name,
      type,
      isRemoved,
      isSource: role === "output",
    }));
  return {
    ...member,
    ports,
    isComposite: isComposite(logic, inner),
    given: members.filter(({ isGiven }) => isGiven),
  };
}

// A block that is removed, or whose class is unknown, has the ports that its wires name.
function portOf(node, name = "", other) {
  if (node.isConnector) return node.ports[0];
  if (!node.ports.some((port) => port.name === name)) {
    node.ports.push({
      name,
      type: other?.type,
      isSource: other ? !other.isSource : name.startsWith("y"),
    });
  }
  return node.ports.find((port) => port.name === name);
}

function wireOf(nodes, wire) {
  const [a, b] = wire.ends.map(([name, portName]) => ({ node: nodes.get(name), portName }));
  if (!a.node || !b.node) return null;
  const known = b.node.ports.find(({ name }) => b.node.isConnector || name === b.portName);
  a.port = portOf(a.node, a.portName, known);
  b.port = portOf(b.node, b.portName, a.port);
  const isForward =
    a.port.isSource === b.port.isSource ? a.port.isSource !== a.node.isConnector : a.port.isSource;
  const [from, to] = isForward ? [a, b] : [b, a];
  return {
    ...wire,
    from,
    to,
    type: from.port.type ?? to.port.type,
    title: isForward ? `${wire.first} → ${wire.second}` : `${wire.second} → ${wire.first}`,
    isRemoved: [a, b].some(({ node, port }) => node.isRemoved || port.isRemoved),
  };
}

export function networkOf(logic, instance) {
  const drawn = membersOf(logic, instance).filter(
    ({ role }) => role !== "parameter" && role !== "record",
  );
  const nodes = new Map(drawn.map((member) => [member.name, nodeOf(logic, member)]));
  const wires = logic.classes[instance.class].wires
    .map((wire) => wireOf(nodes, wire))
    .filter(Boolean);
  return { nodes: [...nodes.values()], wires };
}

// Inputs are spread down the left edge of a node's box, and outputs down the right.
export function placeOfPort({ node, port }) {
  const [left, bottom, right, top] = node.box;
  const side = node.ports.filter(({ isSource }) => isSource === port.isSource);
  return [
    port.isSource ? right : left,
    top - ((side.indexOf(port) + 0.5) * (top - bottom)) / side.length,
  ];
}
