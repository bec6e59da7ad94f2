"""Writing SSP's files. Each function gives XML, and each element starts a line."""

from xml.sax.saxutils import quoteattr

from models import fmu

STANDARD = "http://ssp-standard.org/SSP1/SystemStructure"
NAMESPACES = {
    "xmlns:ssd": STANDARD + "Description",
    "xmlns:ssc": STANDARD + "Common",
    "xmlns:ssv": STANDARD + "ParameterValues",
    "xmlns:ssm": STANDARD + "ParameterMapping",
    "xmlns:ssb": STANDARD + "SignalDictionary",
    "xmlns:mc": "com.avl.model.connect.ssp",
}
LEGS = ["base.lo", "base.hi", "size"]


def unpacked(name, version=2):
    """Saves unpacking, where the build has left the FMU's folder."""
    folder = fmu(name, version).with_suffix("")
    return folder if (folder / "modelDescription.xml").exists() else fmu(name, version)


def tag(element, /, *children, **attributes):
    pairs = "".join(f" {k}={quoteattr(str(v))}" for k, v in attributes.items() if v is not None)
    return f"\n<{element}{pairs}>{''.join(children)}</{element}>"


def group(element, children):
    return tag(element, *children) if children else ""


def sorted_out(parts):
    """The children of a system or a component, in the groups and the order of the schema."""
    groups = {
        "Connectors": ["Connector"],
        "ParameterBindings": ["ParameterBinding"],
        "Elements": ["Component", "System", "SignalDictionaryReference"],
        "Connections": ["Connection"],
        "SignalDictionaries": ["SignalDictionary"],
        "Annotations": ["Annotation"],
    }
    named = [(part.split(">")[0].split()[0].partition(":")[2], part) for part in parts]
    return [
        group(f"ssd:{name}", [part for kind, part in named if kind in kinds])
        for name, kinds in groups.items()
    ]


def connector(name, kind, type="Real", *children, **attributes):
    typed = tag(f"ssc:{type}", **attributes) if type else ""
    return tag("ssd:Connector", typed, *children, name=name, kind=kind)


def component(name, source, *parts, **attributes):
    return tag("ssd:Component", *sorted_out(parts), name=name, source=source, **attributes)


def system(name, *parts, **attributes):
    return tag("ssd:System", *sorted_out(parts), name=name, **attributes)


def connect(start, end, *children, **attributes):
    """Each end is "element:connector", or the name of a connector of the system."""
    start_element, _, start_connector = start.rpartition(":")
    end_element, _, end_connector = end.rpartition(":")
    return tag(
        "ssd:Connection",
        *children,
        startElement=start_element or None,
        startConnector=start_connector,
        endElement=end_element or None,
        endConnector=end_connector,
        **attributes,
    )


def linear(factor=None, offset=None):
    return tag("ssc:LinearTransformation", factor=factor, offset=offset)


def mapped(kind, *pairs):
    entries = [tag("ssc:MapEntry", source=source, target=target) for source, target in pairs]
    return tag(f"ssc:{kind}MappingTransformation", *entries)


def parameter(name, value, type="Real", *children, **attributes):
    return tag("ssv:Parameter", tag(f"ssv:{type}", value=value, **attributes), *children, name=name)


def parameter_set(*parameters, definitions=""):
    content = tag("ssv:Parameters", *parameters)
    return tag("ssv:ParameterSet", content, definitions, version="2.0", name="set", **NAMESPACES)


def entry(source, target, *children, **attributes):
    return tag("ssm:MappingEntry", *children, source=source, target=target, **attributes)


def mapping(*entries):
    return tag("ssm:ParameterMapping", *entries, version="1.0", **NAMESPACES)


def binding(*parameters, entries=(), definitions="", **attributes):
    values = tag("ssd:ParameterValues", parameter_set(*parameters, definitions=definitions))
    mapping_part = tag("ssd:ParameterMapping", mapping(*entries)) if entries else ""
    return tag("ssd:ParameterBinding", values if parameters else "", mapping_part, **attributes)


def units(**bases):
    each = [tag("ssc:Unit", tag("ssc:BaseUnit", **base), name=name) for name, base in bases.items()]
    return tag("ssd:Units", *each)


def enumeration(name, **items):
    each = [tag("ssc:Item", name=item, value=number) for item, number in items.items()]
    return tag("ssd:Enumerations", tag("ssc:Enumeration", *each, name=name))


def openmcx(kind, content):
    return tag("ssc:Annotation", content, type=f"com.avl.model.connect.ssp.{kind}")


def experiment(start=None, stop=None, step=None):
    task = tag("ssd:Annotations", openmcx("task", tag("mc:Task", deltaTime=step))) if step else ""
    return tag("ssd:DefaultExperiment", task, startTime=start, stopTime=stop)


def ssd(*parts, after="", version="2.0"):
    root = system("root", *parts)
    top = tag(
        "ssd:SystemStructureDescription", root, after, version=version, name="s", **NAMESPACES
    )
    return '<?xml version="1.0" encoding="UTF-8"?>' + top


def triple(name, kind):
    return [connector(f"{name}.{leg}", kind, "Integer") for leg in LEGS]


def connect_triple(start, end):
    return [connect(f"{start}.{leg}", f"{end}.{leg}") for leg in LEGS]


def types(name, *parts, version=2, source=None, unit_in=None, unit_out=None, **attributes):
    """A component whose outputs equal its inputs, and whose echoes equal its parameters."""
    connectors = [
        connector("real_in", "input", unit=unit_in),
        connector("real_out", "output", unit=unit_out),
        connector("real_echo", "output", unit=unit_out),
    ]
    for type in ["Integer", "Boolean", "String"]:
        for ending, kind in [("in", "input"), ("out", "output"), ("echo", "output")]:
            connectors.append(connector(f"{type.lower()}_{ending}", kind, type))
    return component(name, source or unpacked("types", version), *connectors, *parts, **attributes)


def strict(name, version=2, ports=triple):
    """A component that hands messages on, and refuses illegal calls."""
    connectors = ports("OSMPSensorViewIn", "input") + ports("OSMPSensorViewOut", "output")
    return component(name, unpacked("strict", version), *connectors)


def given(value, name="real_parameter", *arguments, **attributes):
    return binding(parameter(name, value, *arguments, **attributes))


def dictionary(definitions="", **units_of_entries):
    entries = [
        tag("ssb:DictionaryEntry", tag("ssc:Real", unit=unit), name=name)
        for name, unit in units_of_entries.items()
    ]
    return tag("ssb:SignalDictionary", *entries, definitions, version="2.0", **NAMESPACES)


def reference(name, *connectors, dictionary="bus"):
    content = group("ssd:Connectors", connectors)
    return tag("ssd:SignalDictionaryReference", content, name=name, dictionary=dictionary)


def line_of(text, fragment):
    """The number of the last line that holds the fragment."""
    return text[: text.rindex(fragment)].count("\n") + 1


UNITS = units(
    m={"m": 1},
    cm={"m": 1, "factor": 0.01},
    kelvin={"K": 1},
    celsius={"K": 1, "offset": 273.15},
)
