"""`check` and `info` on SSP's packages and files."""

import csv
import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from models import altered, fmu, members_of, pack
from systems import (
    binding,
    component,
    connect,
    connect_triple,
    connector,
    dictionary,
    entry,
    enumeration,
    experiment,
    line_of,
    linear,
    mapped,
    mapping,
    parameter,
    parameter_set,
    reference,
    ssd,
    strict,
    system,
    tag,
    types,
    units,
    unpacked,
)

LENGTHS = units(m={"m": 1}, cm={"m": 1, "factor": 0.01}, s={"s": 1})
PAIR = [types("a"), types("b")]
WIRE = connect("a:real_out", "b:real_in")


def findings(costep, *arguments):
    found = json.loads(costep("check", "--json", *arguments, status=None).stdout)["findings"]
    return [finding for finding in found if finding["rule"].startswith("ssp.")]


def binary_wire(output, target, port):
    return ssd(
        component("a", fmu("sensor"), connector(output, "output", "Binary")),
        component("b", target, connector(port, "input", "Binary")),
        connect(f"a:{output}", f"b:{port}"),
    )


def with_units(out, into, after=LENGTHS):
    return ssd(types("a", unit_out=out), types("b", unit_in=into), WIRE, after=after)


def with_binding(*parameters, **attributes):
    return ssd(types("a", binding(*parameters, **attributes)))


def with_connector(*arguments, source=None, after="", **attributes):
    declared = connector(*arguments, **attributes)
    return ssd(component("a", source or unpacked("types"), declared), after=after)


def with_dictionary(name="bus", entry="x", copies=1):
    bus = tag("ssd:SignalDictionary", dictionary(x=None), name="bus")
    return ssd(reference("r", connector(entry, "input"), dictionary=name), *[bus] * copies)


def with_index(index):
    array = connector("array_in", "input", "Float64", tag("ssc:Dimension", size=3))
    wire = connect("a:real_out", "b:array_in", endIndices=index)
    return ssd(types("a"), types("b", array, version=3), wire)


def through_system(*connections):
    inner = [connector("u", "input"), connector("y", "output"), connect("u", "y")]
    return ssd(*PAIR, system("s", *inner), connect("s:y", "b:real_in"), *connections)


def into_parameter(name, type):
    target = types("b", connector(f"{name}_parameter", "parameter", type))
    return ssd(types("a"), target, connect(f"a:{name}_out", f"b:{name}_parameter"))


def packaged(source):
    return {"SystemStructure.ssd": ssd(types("a", source=source))} | {
        "resources/types.fmu": fmu("types").read_bytes()
    }


GOOD = ssd(*PAIR, WIRE)
CHAIN = [strict("a"), strict("b"), strict("c")]
LEGS = connect_triple("a:OSMPSensorViewOut", "c:OSMPSensorViewIn")
OTHER_LEGS = connect_triple("b:OSMPSensorViewOut", "c:OSMPSensorViewIn")
VALUE = parameter("real_parameter", 2)
COUNT = "count(OSMPSensorDataOut.moving_object)"

# For each rule: a system that breaks only that, and the nearest one that breaks none.
RULES = {
    "file": (GOOD[:-20], GOOD),
    "package": tuple(
        {"SystemStructure.ssd": ssd(), name: ""}
        for name in ["documentation/manual.html", "documentation/index.html"]
    ),
    "namespace": (GOOD.replace("xmlns:ssc=", "xmlns:other="), GOOD),
    "version": (ssd(version="3.0"), ssd(version="1.0")),
    "attribute.missing": (GOOD.replace("endConnector=", "end="), GOOD),
    "attribute.value": (ssd(after=experiment(stop="1,5")), ssd(after=experiment(stop=" 1.5 "))),
    "attribute.conflict": tuple(
        with_connector("array_in", "input", "Float64", size, source=unpacked("types", 3))
        for size in [tag("ssc:Dimension", size=3, sizeConnector=name) for name in ["size", None]]
    ),
    "name.repeated": (ssd(types("a"), types("a")), ssd(types("a"), system("s", types("a")))),
    "unsupported": (
        with_binding(VALUE, type="text/csv"),
        with_binding(VALUE, type="application/x-ssp-parameter-set"),
    ),
    "experiment": (ssd(after=experiment(2, 1)), ssd(after=experiment(1, 2))),
    "source.none": (ssd(component("a", None)), ssd(system("a"))),
    "source.missing": (packaged("resources/other.fmu"), packaged("resources/types.fmu")),
    "source.elsewhere": (
        ssd(types("a", source="C:\\models\\types.fmu")),
        ssd(types("a", source=fmu("types").as_uri())),
    ),
    "source.outside": (packaged(fmu("types")), packaged("./resources/../resources/types.fmu")),
    "component": (
        ssd(system("s", component("again", "#s"), id="s")),
        ssd(system("s", id="s"), component("again", "#s")),
    ),
    "component.implementation": (
        ssd(component("a", fmu("sensor"), implementation="ModelExchange")),
        ssd(component("a", fmu("sensor"), implementation="CoSimulation")),
    ),
    "dictionary": (with_dictionary("other"), with_dictionary("bus")),
    "dictionary.entry": (with_dictionary(entry="y"), with_dictionary(entry="x")),
    "connector.undeclared": (ssd(*PAIR, connect("a:real_alias", "b:real_in")), GOOD),
    "connector.unknown": (with_connector("real", "output"), with_connector("real_out", "output")),
    "connector.kind": (with_connector("real_in", "output"), with_connector("real_in", "input")),
    "connector.type": (
        with_connector("real_in", "input", "Integer"),
        with_connector("real_in", "input", "Float64"),
    ),
    "connector.unit": tuple(
        with_connector("range", "parameter", source=fmu("sensor"), unit=unit, after=LENGTHS)
        for unit in ["cm", "m"]
    ),
    "probe": tuple(
        with_connector(name, "output", source=fmu("sensor"))
        for name in [COUNT.replace("moving", "mooving"), COUNT]
    ),
    "connection.end": (ssd(*PAIR, connect("a:real_out", "c:real_in")), GOOD),
    "connection.direction": (
        ssd(*PAIR, connect("a:real_in", "b:real_in")),
        ssd(*PAIR, connect("b:real_in", "a:real_out")),
    ),
    "connection.kinds": (into_parameter("real", "Real"), GOOD),
    "connection.several": (
        ssd(*PAIR, WIRE, connect("a:real_echo", "b:real_in")),
        ssd(*PAIR, WIRE, connect("a:real_out", "a:real_in")),
    ),
    "connection.loop": (
        through_system(connect("s:y", "s:u")),
        through_system(connect("b:real_out", "s:u")),
    ),
    "connection.type": (
        ssd(*PAIR, connect("a:real_out", "b:boolean_in")),
        ssd(*PAIR, connect("a:boolean_out", "b:boolean_in")),
    ),
    "connection.index": (with_index(4), with_index(3)),
    "connection.message": (
        binary_wire("OSMPSensorDataOut", "writer.fmu", "OSIIn"),
        binary_wire("OSMPSensorDataOut", "data_writer.fmu", "OSIIn"),
    ),
    "triple.split": (ssd(*CHAIN, *LEGS[:2], OTHER_LEGS[2]), ssd(*CHAIN, *reversed(LEGS))),
    "triple.incomplete": (ssd(*CHAIN, *LEGS[1:]), ssd(*CHAIN, *LEGS)),
    "transformation": (
        ssd(*PAIR, connect("a:integer_out", "b:integer_in", linear(2))),
        ssd(*PAIR, connect("a:integer_out", "b:integer_in", mapped("Integer", (1, 2)))),
    ),
    "unit.undefined": (with_units("m", "m", after=""), with_units("m", "m")),
    "unit.unknown": (
        with_units(
            "m", "ell", after=LENGTHS.replace("<ssc:Unit", '<ssc:Unit name="ell"/><ssc:Unit', 1)
        ),
        with_units("m", "cm"),
    ),
    "unit.mismatch": (
        with_units("m", "s"),
        with_units("m", "s").replace("startElement", 'suppressUnitConversion="true" startElement'),
    ),
    "enumeration.undefined": tuple(
        ssd(
            tag("ssd:Connector", tag("ssc:Enumeration", name=name), name="e", kind="input"),
            after=enumeration("Colour", red=1),
        )
        for name in ["Color", "Colour"]
    ),
    "parameter.repeated": (with_binding(VALUE, VALUE), ssd(types("a", *[binding(VALUE)] * 2))),
    "parameter.value": (
        with_binding(parameter("enumeration_parameter", "pink", "Enumeration")),
        with_binding(parameter("enumeration_parameter", "blue", "Enumeration")),
    ),
    "parameter.type": (
        with_binding(parameter("real_parameter", 2, "Integer")),
        with_binding(VALUE),
    ),
    "parameter.fixed": (
        with_binding(parameter("real_out", 2)),
        with_binding(parameter("real_in", 2)),
    ),
    "parameter.unused": (
        with_binding(parameter("a.real_in", 2)),
        ssd(*PAIR, binding(parameter("a.real_in", 2))),
    ),
}


def assert_only_the_first_breaks(costep, tmp_path, rule, contents):
    for name, content in zip(["bad", "good"], contents, strict=True):
        if isinstance(content, dict):
            pack(tmp_path / name, content)
        else:
            (tmp_path / name).write_text(content)
    found = findings(costep, "bad", "good")
    assert {(finding["file"], finding["rule"]) for finding in found} == {("bad", f"ssp.{rule}")}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_fails_and_passes(costep, tmp_path, rule):
    if rule == "connection.message":
        renamed = ('"OSMPSensorViewIn', '"OSIIn')
        altered(fmu("passthrough"), tmp_path / "writer.fmu", renamed)
        altered(
            fmu("passthrough"),
            tmp_path / "data_writer.fmu",
            renamed,
            ("=SensorView", "=SensorData"),
        )
    assert_only_the_first_breaks(costep, tmp_path, rule, RULES[rule])


def nested_prefix(inside):
    text = '<p:A xmlns:p="urn:p"><p:B/></p:A>' if inside else '<p:A xmlns:p="urn:p"/><p:B/>'
    return ssd(after=text)


def words(*children, **attributes):
    value = tag("ssv:String", *children, **attributes)
    return parameter_set(tag("ssv:Parameter", value, name="s"))


def sized(**size):
    return parameter_set(parameter("p", "1 2", "Real", tag("ssc:Dimension", **size)))


SET = parameter_set(VALUE)
COLOUR = tag("ssc:Enumeration", tag("ssc:Item", name="red", value=1), name="Colour")

# Other ways to break a rule, and the nearest way not to.
BREACHES = {
    "package backslash": tuple({"SystemStructure.ssd": ssd(), f"extra{c}a": ""} for c in "\\/"),
    "namespace out of scope": (nested_prefix(False), nested_prefix(True)),
    "version kind": tuple(ssd(connector("c", "local"), version=v) for v in ["1.0", "2.0"]),
    "version type": tuple(ssd(connector("c", "input", t), version="1.0") for t in ["Int8", "Real"]),
    "attribute.missing values": (with_binding(), with_binding(source="p.ssv")),
    "attribute.missing size": (sized(sizeConnector="n"), sized(size=2)),
    "attribute.conflict source": (with_binding(VALUE, source="p.ssv"), with_binding(VALUE)),
    "attribute.conflict value": tuple(
        words(tag("ssv:Value", value="a"), value=v) for v in ["b", None]
    ),
    "name.repeated dictionary": (with_dictionary(copies=2), with_dictionary()),
    "name.repeated enumeration": tuple(
        ssd(after=tag("ssd:Enumerations", COLOUR * n)) for n in [2, 1]
    ),
    "parameter.type size": (sized(size=3), sized(size=2)),
    "source.missing id": tuple(ssd(system("s", id="a"), component("c", f"#{id}")) for id in "ba"),
}


@pytest.mark.parametrize("case", BREACHES)
def test_other_breaches(costep, tmp_path, case):
    (tmp_path / "p.ssv").write_text(SET)
    assert_only_the_first_breaks(costep, tmp_path, case.split()[0], BREACHES[case])


@pytest.mark.parametrize(("method", "version"), [(zipfile.ZIP_BZIP2, 20), (zipfile.ZIP_STORED, 45)])
def test_a_package_is_a_plain_zip_archive(costep, tmp_path, method, version):
    member = zipfile.ZipInfo("SystemStructure.ssd")
    member.extract_version = version
    with zipfile.ZipFile(tmp_path / "s.ssp", "w") as archive:
        archive.writestr(member, ssd(), method)
    assert [finding["rule"] for finding in findings(costep, "s.ssp")] == ["ssp.package"]


def test_every_rule_is_tested_and_documented():
    root = Path(__file__).resolve().parents[2]
    for path in ["src/ssp/faults.c", "docs/ssp.md"]:
        assert set(re.findall(r'["`]ssp\.([a-z.]+)["`]', (root / path).read_text())) == set(RULES)


def test_a_finding_has_its_line_and_an_error_its_exit_status(costep, tmp_path):
    text = ssd(*PAIR, connect("a:real_out", "b:boolean_in"))
    (tmp_path / "s.ssd").write_text(text)
    pack(tmp_path / "s.ssp", {"SystemStructure.ssd": text})
    costep("check", "s.ssd", status=1)
    line = line_of(text, "<ssd:Connection ")
    found = [f for f in findings(costep, "s.ssd", "s.ssp") if f["severity"] == "error"]
    assert [f["where"] for f in found] == [f"line {line}", f"SystemStructure.ssd:{line}"]
    assert "a.real_out" in found[0]["message"]
    assert "b.boolean_in" in found[0]["message"]


def test_well_named_osmp_ports_of_different_messages_cannot_be_connected(costep, tmp_path):
    (tmp_path / "s.ssd").write_text(
        binary_wire("OSMPSensorDataOut", fmu("sensor"), "OSMPSensorViewIn")
    )
    assert [f["rule"] for f in findings(costep, "s.ssd")] == ["ssp.connection.type"]


def test_checking_loads_no_code_and_takes_replaced_sources(costep, tmp_path):
    members = {name: b"no library" for name in members_of(fmu("types"))}
    description = members_of(fmu("types"))["modelDescription.xml"]
    pack(tmp_path / "hollow.fmu", members | {"modelDescription.xml": description})
    (tmp_path / "s.ssd").write_text(with_connector("real", "input", source="/home/x/a.fmu"))
    (finding,) = findings(costep, "s.ssd", "--source", "a=hollow.fmu")
    assert finding["rule"] == "ssp.connector.unknown"
    assert "'a'" in costep("check", "s.ssd", "--source", "b=hollow.fmu", status=2).stderr


def test_the_fmus_of_a_package_are_checked_too(costep, tmp_path):
    broken = altered(fmu("sensor"), tmp_path / "broken.fmu", ('role="size"', 'role="length"'))
    text = ssd(component("a", "resources/a.fmu"), component("b", "resources/a.fmu"))
    pack(tmp_path / "s.ssp", {"SystemStructure.ssd": text, "resources/a.fmu": broken.read_bytes()})
    alone, inside = (
        json.loads(costep("check", "--json", name, status=1).stdout)["findings"]
        for name in ["broken.fmu", "s.ssp"]
    )
    assert inside == [finding | {"file": "s.ssp: resources/a.fmu"} for finding in alone]


def test_parameter_sets_and_mappings_are_read_alone(costep, tmp_path):
    (tmp_path / "p.ssv").write_text(parameter_set(VALUE, parameter("n", "1.5", "Integer")))
    (tmp_path / "m.ssm").write_text(mapping(entry("x", "z", linear(2)), entry("y", "z")))
    rules = [finding["rule"] for finding in findings(costep, "p.ssv", "m.ssm")]
    assert rules == ["ssp.parameter.value", "ssp.parameter.repeated"]
    values, entries = (json.loads(costep("info", "--json", n).stdout) for n in ["p.ssv", "m.ssm"])
    assert values["format"] == "ssv"
    assert [(p["name"], p["value"]) for p in values["parameters"]] == [("real_parameter", "2")]
    assert [(e["source"], e["target"]) for e in entries["entries"]] == [("x", "z"), ("y", "z")]


def test_info_shows_the_system_flattened(costep, tmp_path):
    inner = system(
        "s", connector("u", "input"), types("b", binding(VALUE)), connect("u", "b:real_in")
    )
    text = ssd(
        types("a", source="gone.fmu"),
        inner,
        connector("k", "parameter"),
        connect("a:real_out", "s:u"),
        binding(parameter("s.b.real_parameter", 3)),
        after=experiment(1, 2, 0.25),
    )
    pack(tmp_path / "s.ssp", {"SystemStructure.ssd": text})
    info = json.loads(costep("info", "--json", "s.ssp").stdout)
    assert (info["format"], info["start_s"], info["stop_s"], info["step_s"]) == ("ssp", 1, 2, 0.25)
    assert [(c["name"], c["found"]) for c in info["components"]] == [("a", False), ("s.b", True)]
    assert [(c["name"], c["kind"]) for c in info["connectors"]] == [("k", "parameter")]
    shown = costep("info", "s.ssp").stdout
    for line in ["a: gone.fmu (not found)", "a.real_out -> s.b.real_in", "s.b.real_parameter = 3"]:
        assert f" {line}\n" in shown
    assert "real_parameter = 2" not in shown


def test_damage_is_a_finding_and_never_a_crash(costep, tmp_path):
    text = ssd(*CHAIN, *LEGS, system("s", types("t", binding(VALUE, entries=[entry("x", "y")]))))
    lines = text.replace(str(unpacked("strict")), "x").replace(str(unpacked("types")), "x")
    attributes = list(re.finditer(r' \w+="[^"]*"', lines))
    for number, found in enumerate(attributes):
        (tmp_path / f"{number}.ssd").write_text(lines[: found.start()] + lines[found.end() :])
    whole = pack(tmp_path / "whole.ssp", {"SystemStructure.ssd": text}).read_bytes()
    (tmp_path / "cut.ssp").write_bytes(whole[: len(whole) // 2])
    pack(tmp_path / "empty.ssp", {"other.ssd": text})
    found = findings(costep, *sorted(tmp_path.glob("*.ssd")), "cut.ssp", "empty.ssp")
    assert len({finding["file"] for finding in found}) == len(attributes) + 2
    assert [finding["rule"] for finding in found[-2:]] == ["ssp.file", "ssp.file"]
    assert "cut short" in costep("info", "cut.ssp", status=2).stderr


# The corpus


def notes_of(corpus):
    with (corpus / "fmi" / "SOURCES.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        return {row["file"]: row["note"] for row in rows if row["file"].endswith((".ssd", ".ssv"))}


def test_the_corpus_has_the_noted_faults_and_no_others(costep, corpus):
    notes = notes_of(corpus)
    found = findings(costep, *[corpus / "fmi" / name for name in notes])
    assert len(notes) > 30
    for name, note in notes.items():
        path = corpus / "fmi" / name
        rules = {f["rule"] for f in found if f["file"] == str(path)}
        text = path.read_text()
        prefixes = set(re.findall(r"<(\w+):", text)) - set(re.findall(r"xmlns:(\w+)=", text))
        is_unbound = bool(prefixes) or 'source="ssv/' in text
        assert is_unbound or "unbound prefix" not in note
        expected = {"ssp.namespace"} if is_unbound else set()
        # The corpus holds no FMUs.
        assert rules == expected | ({"ssp.source.elsewhere"} if name.endswith(".ssd") else set())


def test_the_corpus_is_wired_as_noted(costep, corpus):
    for name, note in notes_of(corpus).items():
        info = json.loads(costep("info", "--json", corpus / "fmi" / name).stdout)
        if wires := re.search(r"wires (\S+)", note):
            assert all(wire["osmp_triple"] for wire in info["connections"])
            pairs = {
                ">".join(wire[end].rpartition(".")[2] for end in ["from", "to"])
                for wire in info["connections"]
            }
            assert pairs == set(wires[1].split(","))
        if step := re.search(r"openMCx Task sequential ([\d.]+)", note):
            assert info["step_s"] == float(step[1])


def test_real_systems_agree_with_the_descriptions_of_their_fmus(costep, corpus, tmp_path):
    shutil.copytree(corpus / "fmi/openmcx", tmp_path / "mcx")
    shutil.copytree(
        corpus / "fmi/ecos/data/ssp/1.0/quarter_truck/quarter-truck.ssp_", tmp_path / "truck"
    )
    for folder in [*tmp_path.glob("mcx/fmus/*"), *tmp_path.glob("truck/resources/*")]:
        folder.rename(folder.with_suffix(".fmu"))
    assert findings(costep, "truck", *tmp_path.glob("mcx/examples/*/model.ssd")) == []
