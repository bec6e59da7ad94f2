"""Running SSP systems. The `types` FMU hands on what it gets, so results have a closed form."""

import re

import pytest
from models import altered, fmu, members_of, numbers, pack, rows_of
from systems import (
    LEGS,
    binding,
    component,
    connect,
    connect_triple,
    connector,
    entry,
    enumeration,
    experiment,
    line_of,
    linear,
    mapped,
    mapping,
    openmcx,
    parameter,
    parameter_set,
    ssd,
    system,
    tag,
    triple,
    types,
    units,
    unpacked,
)
from trace_files import drive, framed, read_osi

UNITS = units(
    m={"m": 1},
    cm={"m": 1, "factor": 0.01},
    kelvin={"K": 1},
    celsius={"K": 1, "offset": 273.15},
)
RAMP = "time,u\n0,0\n2,8\n"


@pytest.fixture
def run(table, tmp_path):
    def run_text(text, *arguments):
        (tmp_path / "s.ssd").write_text(text)
        return table("s.ssd", *arguments)

    return run_text


@pytest.fixture
def last(run):
    return lambda *arguments: run(*arguments)[-1]


def given(value, name="real_parameter", *arguments, **attributes):
    return binding(parameter(name, value, *arguments, **attributes))


def strict(name, version=2, ports=triple):
    connectors = ports("OSMPSensorViewIn", "input") + ports("OSMPSensorViewOut", "output")
    return component(name, unpacked("strict", version), *connectors)


def binary(name, kind):
    return [connector(name, kind, "Binary")]


# Structure


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_a_package_runs_by_its_default_experiment(table, tmp_path, version, isolation):
    text = ssd(
        types("b", source="resources/my%20types.fmu"),
        types("a", given(4), source="resources\\my types.fmu"),
        connect("b:real_in", "a:real_echo"),
        after=experiment(1, 2, 0.25),
        version=version,
    )
    members = {"resources/my types.fmu": fmu("types").read_bytes()}
    variant = text.replace('value="4"', 'value="5"')
    pack(tmp_path / "s.ssp", members | {"SystemStructure.ssd": text, "Other.ssd": variant})
    rows = table("s.ssp", isolation)
    assert numbers(rows, "time") == [1, 1.25, 1.5, 1.75, 2]
    assert numbers(rows, "b.real_out") == [4] * 5
    rows = table("s.ssp#Other.ssd", "--stop=3", "--step=1")
    assert [(row["time"], row["b.real_out"]) for row in rows] == [
        ("1", "5"),
        ("2", "5"),
        ("3", "5"),
    ]


def doubler(name, *parts, **attributes):
    return system(
        name,
        connector("u", "input"),
        connector("y", "output"),
        types("t"),
        connect("u", "t:real_in", linear(2)),
        connect("t:real_out", "y"),
        *parts,
        **attributes,
    )


def test_systems_nest_inline_by_id_and_by_file(last, tmp_path):
    inner = ssd(
        connector("u", "input"), connector("y", "output"), connect("u", "y", linear(offset=1))
    )
    (tmp_path / "inner.ssd").write_text(inner)
    pack(tmp_path / "inner.ssp", {"SystemStructure.ssd": inner})
    ends = [connector("u", "input"), connector("y", "output")]
    row = last(
        ssd(
            types("a", given(3)),
            doubler("first", id="twice"),
            component("second", "#twice", *ends),
            component("third", "inner.ssd", *ends, type="application/x-ssp-definition"),
            component("fourth", "inner.ssp", *ends, type="application/x-ssp-package"),
            types("z"),
            connect("a:real_echo", "first:u"),
            connect("first:y", "second:u"),
            connect("second:y", "third:u"),
            connect("third:y", "fourth:u", linear(10)),
            connect("fourth:y", "z:real_in"),
        )
    )
    assert (row["first.t.real_out"], row["second.t.real_out"]) == ("6", "12")
    assert row["z.real_out"] == "131"


def test_a_signal_dictionary_carries_a_value_between_levels(last):
    def reference(kind):
        connectors = tag("ssd:Connectors", connector("speed", kind))
        return tag("ssd:SignalDictionaryReference", connectors, name="bus", dictionary="signals")

    row = last(
        ssd(
            types("a", given(7)),
            reference("input"),
            system("s", types("b"), reference("inout"), connect("b:real_in", "bus:speed")),
            connect("a:real_echo", "bus:speed"),
            tag("ssd:SignalDictionary", name="signals"),
        )
    )
    assert row["s.b.real_out"] == "7"


def test_a_component_keeps_its_own_step(run, tmp_path):
    own = openmcx("component", tag("mc:Component", deltaTime=0.5))
    text = ssd(
        component("fast", unpacked("strict")),
        component("slow", unpacked("strict"), own),
        after=experiment(0, 1, 0.125),
    )
    row = run(text)[-1]
    assert (row["fast.steps"], row["slow.steps"]) == ("8", "2")


def test_openmcx_constants_names_defaults_and_vectors_are_read(last, tmp_path):
    def port(name, kind, content="", **attributes):
        note = tag("ssd:Annotations", openmcx("port", tag("mc:Port", content, **attributes)))
        return connector(name, kind, "Real", note)

    altered(fmu("types"), tmp_path / "vector.fmu", ('"real_in"', '"v[2]"'))
    values = openmcx("component.constant", tag("mc:SpecificData", tag("mc:Real", value=3)))
    vector = tag("mc:RealVector", startIndex=2, endIndex=2)
    row = last(
        ssd(
            component(
                "c", "", connector("y", "output"), values, type="application/avl-mcx-constant"
            ),
            component("a", "vector.fmu", port("in", "input", vector, nameInModel="v")),
            component("b", fmu("types"), port("real_in", "input", tag("mc:Real", default=8))),
            connect("c:y", "a:in"),
        )
    )
    assert (row["a.real_out"], row["b.real_out"]) == ("3", "8")


# Conversions


@pytest.mark.parametrize(
    ("out", "into", "change", "suppress", "expected"),
    [
        ("m", "cm", "", None, 400),
        ("m", "cm", linear(2, 1), None, 801),
        ("m", "cm", linear(2, 1), "true", 9),
        ("celsius", "kelvin", "", None, 277.15),
        ("degC", "degF", "", None, 39.2),
        ("m", None, "", None, 4),
    ],
)
def test_units_are_converted_before_a_linear_transformation(
    last, out, into, change, suppress, expected
):
    wire = connect("a:real_echo", "b:real_in", change, suppressUnitConversion=suppress)
    text = ssd(types("a", given(4), unit_out=out), types("b", unit_in=into), wire, after=UNITS)
    assert float(last(text)["b.real_out"]) == pytest.approx(expected, rel=1e-14)


def test_a_connector_without_a_unit_has_the_one_that_its_fmu_defines(last, tmp_path):
    definition = (
        '<UnitDefinitions><Unit name="ell"><BaseUnit m="1" factor="1.25"/></Unit></UnitDefinitions>'
    )
    altered(
        fmu("types", 3),
        tmp_path / "ells.fmu",
        ('name="real_echo"', 'name="real_echo" unit="ell"'),
        ('name="real_parameter"', 'name="real_parameter" unit="ell"'),
        ("<TypeDefinitions>", definition + "<TypeDefinitions>"),
    )
    metres = binding(parameter("real_parameter", 5, unit="m"), definitions=UNITS)
    between = system(
        "s", connector("u", "input"), types("b", unit_in="cm"), connect("u", "b:real_in")
    )
    row = last(
        ssd(
            types("a", metres, source="ells.fmu"),
            between,
            connect("a:real_echo", "s:u"),
            after=UNITS,
        )
    )
    assert (row["a.real_echo"], row["s.b.real_out"]) == ("4", "500")


def test_maps_change_the_values_that_they_list(run, tmp_path):
    (tmp_path / "in.csv").write_text(
        "time,a.integer_in,a.boolean_in,a.enumeration_in\n0,1,0,red\n1,2,1,green\n2,3,1,blue\n"
    )
    colour = [
        tag("ssd:Connector", tag("ssc:Enumeration", name="Colour"), name=name, kind=kind)
        for name, kind in [("enumeration_in", "input"), ("enumeration_out", "output")]
    ]
    text = ssd(
        types("a", *colour),
        types("b", *colour, version=3),
        connect("a:integer_out", "b:integer_in", mapped("Integer", (1, 2), (2, -20))),
        connect("a:boolean_out", "b:boolean_in", mapped("Boolean", ("true", "false"), (0, 1))),
        connect("a:enumeration_out", "b:enumeration_in", mapped("Enumeration", ("red", "blue"))),
        after=enumeration("Colour", red=1, green=2, blue=5) + experiment(0, 3, 1),
    )
    rows = run(text, "-i", "in.csv", "--record", "?.*_out")
    for name, table in [
        ("integer", {1: 2, 2: -20, 3: 3}),
        ("boolean", {0: 1, 1: 0}),
        ("enumeration", {1: 5, 2: 2, 5: 5}),
    ]:
        pairs = zip(numbers(rows, f"a.{name}_out"), numbers(rows, f"b.{name}_out"), strict=True)
        assert set(pairs) == set(table.items())


def test_arrays_connect_whole_and_by_element(last):
    def arrays(name, *parts):
        size = tag("ssc:Dimension", sizeConnector="size")
        ends = [
            connector("array_in", "input", "Float64", size),
            connector("array_out", "output", "Float64", size),
        ]
        return types(name, *ends, given(4, "size", "UInt64"), *parts, version=3)

    row = last(
        ssd(
            arrays("a", given("1 2 3 4", "array_in", "Float64", tag("ssc:Dimension", size=4))),
            arrays("b"),
            arrays("c"),
            connect("a:array_out", "b:array_in", linear(10)),
            connect("b:array_out", "c:real_in", startIndices=4),
            connect("a:array_out", "c:array_in", startIndices=2, endIndices=1),
            connect("a:real_echo", "c:array_in", linear(2), endIndices=4),
        )
    )
    assert (row["b.array_out"], row["c.real_out"]) == ("10 20 30 40", "40")
    assert row["c.array_out"] == "2 0 0 3"


# Parameters


def test_later_and_outer_bindings_win_and_the_command_line_wins_over_all(last, tmp_path):
    (tmp_path / "p.ssv").write_text(parameter_set(parameter("real_parameter", 5)))
    inner = system(
        "s",
        types("later", given(1), given(2)),
        types("outer", given(1)),
        types("top", given(1)),
        types("user", given(1)),
        binding(parameter("outer.real_parameter", 3), parameter("top.real_parameter", 3)),
    )
    text = ssd(inner, binding(source="p.ssv", prefix="s.top."), given(6, "s.user.real_parameter"))
    row = last(text, "--set", "s.user.real_parameter=9")
    assert [row[f"s.{name}.real_echo"] for name in ["later", "outer", "top", "user"]] == list(
        "2359"
    )


def test_a_binding_on_a_component_overrules_those_in_its_system(last, tmp_path):
    (tmp_path / "inner.ssd").write_text(ssd(types("t"), given(2, "t.real_parameter")))
    text = ssd(
        component("s", "inner.ssd", given(3, "t.real_parameter")), component("r", "inner.ssd")
    )
    row = last(text)
    assert (row["s.t.real_echo"], row["r.t.real_echo"]) == ("3", "2")


def test_parameters_of_every_type_arrive(last):
    values = binding(
        parameter("integer_parameter", " 12 ", "Integer"),
        parameter("boolean_parameter", "false", "Boolean"),
        parameter("string_parameter", " two words", "String"),
        parameter("enumeration_parameter", "blue", "Enumeration"),
        parameter("binary_parameter", "00FF", "Binary"),
        parameter("uint64_parameter", 2**64 - 2, "UInt64"),
    )
    row = last(ssd(types("a", values, version=3), types("b")))
    names = ["integer", "boolean", "string", "enumeration", "binary", "uint64"]
    assert [row[f"a.{name}_echo"] for name in names] == [
        "12",
        "0",
        " two words",
        "5",
        "00ff",
        str(2**64 - 2),
    ]


def test_a_mapping_renames_transforms_and_drops(last, tmp_path):
    (tmp_path / "sets").mkdir()
    (tmp_path / "sets/p.ssv").write_text(
        parameter_set(
            parameter("length", 2, unit="m"),
            parameter("gear", 1, "Integer"),
            parameter("on", "true", "Boolean"),
            parameter("paint", "sky", "Enumeration"),
            parameter("a.string_parameter", "unmapped", "String"),
            definitions=UNITS,
        )
    )
    (tmp_path / "sets/m.ssm").write_text(
        mapping(
            entry("length", "a.real_parameter", linear(3, 1)),
            entry("length", "b.real_parameter", linear(3, 1), suppressUnitConversion="true"),
            entry("gear", "a.integer_parameter", mapped("Integer", (1, 11))),
            entry("on", "a.boolean_parameter", mapped("Boolean", ("true", "false"))),
            entry("paint", "a.enumeration_parameter", mapped("Enumeration", ("sky", "blue"))),
        )
    )
    bound = tag(
        "ssd:ParameterBinding",
        tag("ssd:ParameterMapping", source="sets/m.ssm"),
        source="sets/p.ssv",
    )
    in_cm = connector("real_parameter", "parameter", unit="cm")
    row = last(ssd(types("a", in_cm), types("b", in_cm), bound, after=UNITS))
    assert (row["a.real_echo"], row["b.real_echo"]) == ("601", "7")
    names = ["integer", "boolean", "enumeration", "string"]
    assert [row[f"a.{name}_echo"] for name in names] == ["11", "0", "5", "text"]


def test_a_parameter_set_may_lie_inside_the_fmu(last, tmp_path):
    values = parameter_set(parameter("real_parameter", 8))
    pack(tmp_path / "a.fmu", members_of(fmu("types")) | {"resources/p.ssv": values})
    bound = binding(source="resources/p.ssv", sourceBase="component")
    assert last(ssd(types("a", bound, source="a.fmu"), types("b")))["a.real_echo"] == "8"


def test_a_name_reaches_all_variables_that_it_can_mean(last, tmp_path):
    altered(fmu("types"), tmp_path / "dotted.fmu", ('"real_parameter"', '"t.real_parameter"'))
    inner = system("r", types("s", source="dotted.fmu"))
    row = last(ssd(inner, system("r.s", types("t")), given(4, "r.s.t.real_parameter")))
    assert (row["r.s.real_echo"], row["r.s.t.real_echo"]) == ("4", "4")


def test_a_system_parameter_fans_out_to_fixed_parameters(last):
    fixed = connector("integer_parameter", "parameter", "Integer")
    in_cm = connector("real_parameter", "parameter", unit="cm")
    inner = system(
        "s",
        connector("n", "parameter", "Integer"),
        types("b", fixed),
        connect("n", "b:integer_parameter", mapped("Integer", (5, 50))),
        given(1, "n", "Integer"),
    )
    text = ssd(
        connector("n", "parameter", "Integer"),
        connector("length", "parameter", unit="m"),
        types("a", fixed, in_cm, given(99, "integer_parameter", "Integer")),
        inner,
        connect("n", "a:integer_parameter"),
        connect("n", "s:n"),
        connect("length", "a:real_parameter"),
        given(2, "length"),
        after=UNITS,
    )
    names = ["a.integer_echo", "s.b.integer_echo", "a.real_echo"]
    for settings, expected in [
        ([], ["99", "1", "200"]),
        (["--set=s.n=3"], ["99", "3", "200"]),
        (["--set=n=5", "--set=length=0.5"], ["5", "50", "50"]),
    ]:
        row = last(text, *settings)
        assert [row[name] for name in names] == expected


def test_a_calculated_parameter_feeds_a_fixed_one(costep, last, tmp_path, isolation):
    text = members_of(fmu("types"))["modelDescription.xml"].decode()
    echo = re.search(r'name="integer_echo"[^>]*>', text)[0]
    calculated = re.sub('variability="[a-z]+"', 'variability="fixed"', echo)
    altered(
        fmu("types"),
        tmp_path / "a.fmu",
        (echo, calculated.replace("output", "calculatedParameter")),
    )
    giver = component(
        "a",
        "a.fmu",
        connector("integer_echo", "calculatedParameter", "Integer"),
        connector("real_in", "input"),
        given(6, "integer_parameter", "Integer"),
    )
    taker = types("b", connector("integer_parameter", "parameter", "Integer"), version=3)
    wire = connect("a:integer_echo", "b:integer_parameter", mapped("Integer", (6, 60)))
    back = connect("b:real_out", "a:real_in")
    for parts in [(taker, giver, wire), (giver, taker, wire, back)]:
        assert last(ssd(*parts), isolation)["b.integer_echo"] == "60"
    (tmp_path / "s.ssd").write_text(ssd(taker, giver, wire, back))
    assert "b.integer_parameter is fixed before" in costep("run", "s.ssd", status=2).stderr


# The system's own inputs and outputs

OPEN_SYSTEM = ssd(
    connector("u", "input", unit="m"),
    connector("y", "output", unit="m"),
    connector("z", "output"),
    types("a", given(300, "real_in"), unit_in="cm", unit_out="cm"),
    types("b"),
    connect("u", "a:real_in"),
    connect("u", "b:real_in", linear(-1)),
    connect("a:real_out", "y", linear(offset=1)),
    connect("b:real_out", "z"),
    after=UNITS + experiment(0, 2, 0.5),
)


def test_system_outputs_come_first_and_free_inputs_keep_their_start(run):
    row = run(OPEN_SYSTEM)[-1]
    assert list(row.items())[:3] == [("time", "2"), ("y", "4"), ("z", "0")]
    row = run(OPEN_SYSTEM, "--set=u=2", "--record=y", "--record=z", "--record=a.real_out")[-1]
    assert row == {"time": "2", "y": "3", "z": "-2", "a.real_out": "200"}


@pytest.mark.parametrize("file", ["in.csv", "u=in.csv"])
def test_a_table_feeds_a_system_input(run, tmp_path, file):
    (tmp_path / "in.csv").write_text(RAMP)
    rows = run(OPEN_SYSTEM, "-i", file)
    assert numbers(rows, "y") == pytest.approx([1, 1, 3, 5, 7], rel=1e-14)
    assert numbers(rows, "z") == [0, 0, -2, -4, -6]


def test_a_mapped_system_input_is_free_until_it_is_set_or_fed(last, tmp_path):
    (tmp_path / "in.csv").write_text("time,n\n0,2\n")
    text = ssd(
        connector("n", "input", "Int8"),
        types("a", given(9, "integer_in", "Integer")),
        connect("n", "a:integer_in", mapped("Integer", (1, 1000), (2, 2000))),
        after=experiment(0, 1, 1),
    )
    for arguments, expected in [([], "9"), (["--set=n=1"], "1000"), (["-i", "in.csv"], "2000")]:
        assert last(text, *arguments)["integer_out"] == expected


def test_a_system_input_may_lead_straight_to_an_output(run, tmp_path):
    (tmp_path / "in.csv").write_text(RAMP)
    ends = [connector("u", "input"), connector("y", "output"), connect("u", "y", linear(2, 1))]
    text = ssd(*ends, types("a"), after=experiment(0, 2, 1))
    assert numbers(run(text, "--set", "u=3"), "y") == [7, 7, 7]
    assert numbers(run(text, "-i", "in.csv"), "y") == [1, 9, 17]


# OSMP


def test_triples_in_any_order_and_direction_carry_messages(costep, tmp_path, views, isolation):
    def ends(leg):
        return f"a:OSMPSensorViewOut.{leg}", f"b:OSMPSensorViewIn.{leg}"

    inner = system(
        "s",
        *[connector(name, "input", "Integer") for name in "pqr"],
        *triple("out", "output"),
        strict("c"),
        *[
            connect(name, f"c:OSMPSensorViewIn.{leg}")
            for name, leg in zip("pqr", LEGS, strict=True)
        ],
        *connect_triple("out", "c:OSMPSensorViewOut"),
    )
    text = ssd(
        *triple("in", "input"),
        *triple("out", "output"),
        inner,
        strict("b", 3),
        strict("a"),
        connect(*ends("size")),
        *[
            connect(f"b:OSMPSensorViewOut.{leg}", f"s:{name}")
            for name, leg in zip("pqr", LEGS, strict=True)
        ],
        connect(*reversed(ends("base.lo"))),
        *connect_triple("in", "a:OSMPSensorViewIn"),
        connect(*ends("base.hi")),
        *connect_triple("s:out", "out"),
    )
    (tmp_path / "s.ssd").write_text(text)
    costep("run", "s.ssd", isolation, "-i", "in=drive.osi", "-o", "out=named.osi", "-o", "only.osi")
    assert read_osi(tmp_path / "named.osi") == read_osi(tmp_path / "only.osi") == views


def test_binary_connectors_carry_messages(costep, tmp_path, views):
    text = ssd(
        connector("in", "input", "Binary"),
        strict("b", 3, binary),
        strict("a", 2, binary),
        connect("in", "a:OSMPSensorViewIn"),
        connect("b:OSMPSensorViewIn", "a:OSMPSensorViewOut"),
    )
    (tmp_path / "s.ssd").write_text(text)
    costep("run", "s.ssd", "-i", "drive.osi", "-o", "b.OSMPSensorViewOut=out.osi")
    assert read_osi(tmp_path / "out.osi") == views


def test_inputs_that_the_system_leaves_free_are_not_chained(run):
    text = ssd(component("a", fmu("traffic")), strict("b"), after=experiment(0, 1, 0.5))
    assert run(text)[-1]["b.empty_steps"] == "2"


def test_a_real_system_runs_with_its_sources_replaced(costep, corpus, tmp_path, views):
    folder = corpus / "fmi/openMSL_sl-1-0-sensor-model-repository-template/test/integration"
    costep(
        "run",
        folder / "001_smoke_test_tracefile/SystemStructure.ssd",
        "--source=sl-5-5-osi-trace-file-player=drive.osi",
        f"--source=SensorModel={fmu('sensor')}",
        "--stop=1",
        "-o",
        "out.osi",
    )
    costep("run", fmu("sensor"), "-i", "drive.osi", "-o", "direct.osi")
    assert read_osi(tmp_path / "out.osi") == read_osi(tmp_path / "direct.osi")


# Other kinds of component


def test_a_table_is_a_component(run, tmp_path):
    (tmp_path / "in.csv").write_text("time,x,n\n0,0,1\n2,8,5\n")
    played = component(
        "t", "in.csv", connector("x", "output", unit="m"), connector("n", "output", "Integer")
    )
    text = ssd(
        connector("y", "output"),
        played,
        types("a", unit_in="cm"),
        connect("t:x", "a:real_in"),
        connect("t:x", "y"),
        connect("t:n", "a:integer_in"),
        after=UNITS + experiment(0, 3, 1),
    )
    rows = {row["time"]: row for row in run(text, "--record=y", "--record=a.*_out")}.values()
    assert numbers(rows, "y") == [0, 4, 8, 8]
    assert numbers(rows, "real_out") == [0, 0, 400, 800]
    assert numbers(rows, "integer_out") == [1, 1, 1, 5]


def test_a_trace_is_a_component_that_can_be_probed(run, tmp_path):
    payloads = drive("GroundTruth", objects=3)
    (tmp_path / "truth.osi").write_bytes(framed(payloads))
    count = "count(truth.moving_object)"
    text = ssd(
        component(
            "t", "truth.osi", connector("truth", "output", "Binary"), connector(count, "output")
        ),
        component("s", fmu("sensor"), connector("OSMPSensorViewIn", "input", "Binary")),
        types("a"),
        connect("t:truth", "s:OSMPSensorViewIn"),
        connect(f"t:{count}", "a:real_in"),
    )
    rows = run(text)
    assert len(rows) == len(payloads) + 1
    assert (rows[-1]["a.real_out"], rows[-1]["s.detections"]) == ("3", "2")


CONTROLLER = """block Controller
  parameter Real limit(unit="K") = 300;
  Buildings.Controls.OBC.CDL.Interfaces.RealInput T(unit="K");
  Buildings.Controls.OBC.CDL.Interfaces.BooleanOutput hot;
  Buildings.Controls.OBC.CDL.Reals.GreaterThreshold above(t=limit);
equation
  connect(T, above.u);
  connect(above.y, hot);
end Controller;
"""


@pytest.mark.parametrize("source", ["Controller.mo", "Controller.jsonld"])
def test_logic_is_a_component(costep, last, tmp_path, source):
    (tmp_path / "Controller.mo").write_text(CONTROLLER)
    costep("convert", "Controller.mo", "Controller.jsonld")
    limit = binding(parameter("limit", 20, unit="celsius"), definitions=UNITS)
    text = ssd(
        types("room", unit_out="celsius"),
        component(
            "c", source, connector("T", "input"), connector("hot", "output", "Boolean"), limit
        ),
        types("fan"),
        connect("room:real_echo", "c:T"),
        connect("c:hot", "fan:boolean_in"),
        after=UNITS + experiment(0, 2, 0.5),
    )
    for settings, expected in [([19], "0"), ([21], "1"), ([21, "--set=c.limit=295"], "0")]:
        row = last(text, f"--set=room.real_parameter={settings[0]}", *settings[1:])
        assert row["fan.boolean_out"] == expected
    (tmp_path / "s.ssd").write_text(text.replace('"hot"', '"warm"'))
    assert "no variable 'warm'" in costep("check", "s.ssd", status=1).stdout


def test_a_class_in_a_library_takes_the_parameters_and_inputs_of_the_system(costep, tmp_path):
    (tmp_path / "Plant").mkdir()
    (tmp_path / "Plant/package.mo").write_text("package Plant\nend Plant;\n")
    (tmp_path / "Plant/Controller.mo").write_text("within Plant;\n" + CONTROLLER)
    (tmp_path / "in.csv").write_text("time,room\n0,10\n4,30\n")
    ends = [connector("T", "input"), connector("limit", "parameter"), given(1, "typo")]
    text = ssd(
        connector("room", "input", unit="celsius"),
        connector("limit", "parameter", unit="celsius"),
        component("c", None, *ends, type="text/x-modelica; path=Plant.Controller"),
        connect("room", "c:T"),
        connect("limit", "c:limit"),
        after=UNITS + experiment(0, 4, 1),
    )
    (tmp_path / "s.ssd").write_text(text)
    result = costep("run", "s.ssd", "-L.", "-i", "in.csv", "--set=limit=22.5", "-o", "-")
    switch = next(row for row in rows_of(result.stdout) if row["hot"] == "1")
    assert float(switch["time"]) == pytest.approx(2.5, abs=1e-6)
    assert "no variable is named 'typo'" in result.stderr
    for room, hot in [(26, "0"), (27, "1")]:
        assert (
            rows_of(costep("run", "s.ssd", "-L.", f"--set=room={room}", "-o-").stdout)[0]["hot"]
            == hot
        )
    assert "0 errors, 1 warning" in costep("check", "s.ssd", "-L.").stdout


# Bad input

CHAIN = [strict("a"), strict("b"), strict("c")]
SPLIT = [
    *connect_triple("a:OSMPSensorViewOut", "c:OSMPSensorViewIn")[:2],
    connect("b:OSMPSensorViewOut.size", "c:OSMPSensorViewIn.size"),
]


@pytest.mark.parametrize(
    ("parts", "place", "words"),
    [
        (
            [types("brake", source="/home/someone/brake.fmu")],
            "/home/someone",
            ["'brake'", "not on this machine", "--source brake=brake.fmu"],
        ),
        ([types("brake", source="https://example.invalid/b.fmu")], "https:", ["not download"]),
        ([types("brake", source="broken.fmu")], "broken.fmu", ["'brake'", "zip archive"]),
        (
            [
                types("a"),
                types("b", connector("real_inn", "input")),
                connect("a:real_out", "b:real_inn"),
            ],
            'name="real_inn"',
            ["'b'", "'real_inn'", "did you mean 'real_in'"],
        ),
        (
            [types("a"), types("b"), connect("a:real_out", "b:integer_in")],
            "<ssd:Connection ",
            ["a.real_out", "b.integer_in", "Real", "Integer"],
        ),
        ([*CHAIN, *SPLIT], "<ssd:Connection ", ["c.OSMPSensorViewIn", "different ports"]),
        (
            [types("a", given(2.5, "integer_parameter"))],
            "<ssv:Parameter ",
            ["a.integer_parameter", "'2.5'"],
        ),
        (
            [component("a", fmu("sensor"), implementation="ModelExchange")],
            "ModelExchange",
            ["'a'", "Model Exchange"],
        ),
    ],
    ids=["elsewhere", "server", "broken", "port", "types", "split", "value", "interface"],
)
def test_an_error_names_the_component_and_the_line(costep, tmp_path, parts, place, words):
    text = ssd(*parts)
    (tmp_path / "s.ssd").write_text(text)
    (tmp_path / "brake.fmu").write_bytes(b"")
    (tmp_path / "broken.fmu").write_bytes(fmu("types").read_bytes()[:500])
    (tmp_path / "out.csv").write_text("earlier")
    message = costep("run", "s.ssd", "-o", "out.csv", status=2).stderr
    for word in [f"s.ssd:{line_of(text, place)}:", *words]:
        assert word in message
    assert (tmp_path / "out.csv").read_text() == "earlier"


def test_clear_departures_are_warnings(costep, tmp_path):
    text = ssd(
        types("a", given(2), given(1, "typo")), types("b"), connect("a:real_alias", "b:real_in")
    )
    (tmp_path / "s.ssd").write_text(text.replace("xmlns:ssv=", "xmlns:other="))
    result = costep("run", "s.ssd", "--set", "a.real_in=6", "-o", "-")
    assert rows_of(result.stdout)[-1]["b.real_out"] == "6"
    for word in ["'ssv' is not declared", "'typo'", "no connector 'real_alias'"]:
        assert word in result.stderr


def test_a_source_for_no_component_lists_those_there_are(costep, tmp_path):
    (tmp_path / "s.ssd").write_text(ssd(system("s", types("a"))))
    assert "'s.a'" in costep("run", "s.ssd", "--source", "a=x.fmu", status=2).stderr
