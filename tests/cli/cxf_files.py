"""Writing CDL and CXF for tests, and reading CXF without costep."""

import json
import re

S231 = "http://data.ashrae.org/S231#"
CDL = "Buildings.Controls.OBC.CDL."

MODES = [(), ("--flatten-arrays",), ("--evaluate",), ("--flatten-arrays", "--evaluate")]

EVERYTHING = """ "Has one of everything"
  type Mode = enumeration(off "Stopped", auto, hand);
  parameter Mode mode = Mode.auto;
  parameter Real k(final unit="K", displayUnit="degC", quantity="TemperatureDifference",
    min=0, max=9.5, nominal=2) = 2 "Gain" annotation(Dialog(group="Tuning"));
  parameter String text = "it's \\"r2\\"";
  constant Integer n = 2;
  RealInput u[n](each unit="1/s") "Measured" annotation(Placement(visible=true));
  IntegerInput uInt;
  BooleanInput uBoo if mode <> Mode.off
    annotation(__cdl(default=true, trend(interval=60)));
  RealOutput y;
  IntegerOutput yInt;
  BooleanOutput yBoo if mode <> Mode.off;
  Reals.MultiplyByParameter gain[n](each final k=2*k);
protected
  Reals.MultiSum total(nin=n, k={1, k});
equation
  connect(gain.u, u) "Feeds" annotation(Line(points={{0,0},{1,1}}));
  connect(gain.y, total.u);
  connect(total.y, y);
  connect(uInt, yInt);
  connect(uBoo, yBoo);
  annotation(experiment(StopTime=5), __cdl(generatePointlist=true, controlledDevice="Fan"),
    Icon(graphics={Ellipse()}), Documentation(info="<html>A \\"b\\"</html>", revisions="None"));
"""


def listed(value):
    return value if isinstance(value, list) else [] if value is None else [value]


def links(node, key):
    return [link["@id"] for link in listed(node.get(key))]


def nodes_of(path):
    graph = json.loads(path.read_text())["@graph"]
    nodes = {node["@id"]: node for node in graph}
    assert len(nodes) == len(graph)
    return nodes


def edges_of(nodes, key="S231:connectedTo"):
    """Each connection, by the ids after the '#'."""
    return {
        (name.split("#")[-1], to.split("#")[-1])
        for name, node in nodes.items()
        for to in links(node, key)
    }


def spelled_out(text):
    """Lets a test write `RealInput` and `Reals.Add` for CDL's classes."""
    text = re.sub(r"(?<![\w.])((Real|Integer|Boolean)(In|Out)put)\b", r"CDL.Interfaces.\1", text)
    text = re.sub(
        r"(?<![\w.])(Reals|Integers|Logical|Routing|Utilities|Discrete)\.", r"CDL.\1.", text
    )
    return re.sub(r"(?<![\w.])CDL\.", CDL, text)


def write_cdl(folder, name, body, kind="block"):
    """Saves a class where its dotted name says, and gives the path."""
    *packages, last = name.split(".")
    path = folder.joinpath(*packages, f"{last}.mo")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"within {'.'.join(packages)};\n{kind} {last} {spelled_out(body)}\nend {last};\n"
    )
    return path


def node(name, kind=None, **properties):
    """A node in the words of the standard. Ids in lists become links."""
    made = {"@id": name} | ({"@type": kind} if kind else {})
    for key, value in properties.items():
        is_links = isinstance(value, list) and key != "value"
        made[f"S231:{key}"] = [{"@id": item} for item in value] if is_links else value
    return made


def write_cxf(path, *nodes, context=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    context = {"S231": S231, "ex": "http://example.org#"} if context is None else context
    path.write_text(json.dumps({"@context": context, "@graph": nodes}, indent=1))
    return path
