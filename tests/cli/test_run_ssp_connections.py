"""What SSP's connections do to values and messages."""

import re

import pytest
from models import altered, fmu, members_of, numbers
from systems import (
    LEGS,
    UNITS,
    binding,
    component,
    connect,
    connect_triple,
    connector,
    enumeration,
    experiment,
    given,
    linear,
    mapped,
    parameter,
    ssd,
    strict,
    system,
    tag,
    triple,
    types,
)
from trace_files import read_osi

RAMP = "time,u\n0,0\n2,8\n"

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
    last_row, out, into, change, suppress, expected
):
    wire = connect("a:real_echo", "b:real_in", change, suppressUnitConversion=suppress)
    text = ssd(types("a", given(4), unit_out=out), types("b", unit_in=into), wire, after=UNITS)
    assert float(last_row(text)["b.real_out"]) == pytest.approx(expected, rel=1e-14)


def test_a_connector_without_a_unit_has_the_one_that_its_fmu_defines(last_row, tmp_path):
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
    row = last_row(
        ssd(
            types("a", metres, source="ells.fmu"),
            between,
            connect("a:real_echo", "s:u"),
            after=UNITS,
        )
    )
    assert (row["a.real_echo"], row["s.b.real_out"]) == ("4", "500")


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("by_type", [False, True])
def test_a_difference_is_converted_without_the_offset(last_row, tmp_path, version, by_type):
    text = members_of(fmu("types", version))["modelDescription.xml"].decode()
    echo = re.search(r'name="real_echo"' + (".*?<Real" if version == 2 else ""), text, re.S)[0]
    relative = 'relativeQuantity="true"'
    rise = {
        2: f'<SimpleType name="Rise"><Real {relative}/></SimpleType>',
        3: f'<Float64Type name="Rise" {relative}/>',
    }
    altered(
        fmu("types", version),
        tmp_path / "a.fmu",
        (echo, echo + (' declaredType="Rise"' if by_type else f" {relative}")),
        ("<TypeDefinitions>", "<TypeDefinitions>" + rise[version]),
    )
    text = ssd(
        types("a", given(10), source="a.fmu", unit_out="degC"),
        types("b", unit_in="degF"),
        types("c", unit_in="degF"),
        connect("a:real_echo", "b:real_in"),
        connect("a:real_out", "c:real_in"),
    )
    row = last_row(text)
    assert [float(row[f"{name}.real_out"]) for name in "bc"] == pytest.approx([18, 32], rel=1e-14)


def test_maps_change_the_values_that_they_list(system_rows, tmp_path):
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
    rows = system_rows(text, "-i", "in.csv", "--record", "?.*_out")
    for name, table in [
        ("integer", {1: 2, 2: -20, 3: 3}),
        ("boolean", {0: 1, 1: 0}),
        ("enumeration", {1: 5, 2: 2, 5: 5}),
    ]:
        pairs = zip(numbers(rows, f"a.{name}_out"), numbers(rows, f"b.{name}_out"), strict=True)
        assert set(pairs) == set(table.items())


def test_arrays_connect_whole_and_by_element(last_row):
    def arrays(name, *parts):
        size = tag("ssc:Dimension", sizeConnector="size")
        ends = [
            connector("array_in", "input", "Float64", size),
            connector("array_out", "output", "Float64", size),
        ]
        return types(name, *ends, given(4, "size", "UInt64"), *parts, version=3)

    row = last_row(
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


def test_system_outputs_come_first_and_free_inputs_keep_their_start(system_rows):
    row = system_rows(OPEN_SYSTEM)[-1]
    assert list(row.items())[:3] == [("time", "2"), ("y", "4"), ("z", "0")]
    row = system_rows(OPEN_SYSTEM, "--set=u=2", "--record=y", "--record=z", "--record=a.real_out")[
        -1
    ]
    assert row == {"time": "2", "y": "3", "z": "-2", "a.real_out": "200"}


@pytest.mark.parametrize("file", ["in.csv", "u=in.csv"])
def test_a_table_feeds_a_system_input(system_rows, tmp_path, file):
    (tmp_path / "in.csv").write_text(RAMP)
    rows = system_rows(OPEN_SYSTEM, "-i", file)
    assert numbers(rows, "y") == pytest.approx([1, 1, 3, 5, 7], rel=1e-14)
    assert numbers(rows, "z") == [0, 0, -2, -4, -6]


def test_a_mapped_system_input_is_free_until_it_is_set_or_fed(last_row, tmp_path):
    (tmp_path / "in.csv").write_text("time,n\n0,2\n")
    text = ssd(
        connector("n", "input", "Int8"),
        types("a", given(9, "integer_in", "Integer")),
        connect("n", "a:integer_in", mapped("Integer", (1, 1000), (2, 2000))),
        after=experiment(0, 1, 1),
    )
    for arguments, expected in [([], "9"), (["--set=n=1"], "1000"), (["-i", "in.csv"], "2000")]:
        assert last_row(text, *arguments)["integer_out"] == expected


def test_a_system_input_may_lead_straight_to_an_output(system_rows, tmp_path):
    (tmp_path / "in.csv").write_text(RAMP)
    ends = [connector("u", "input"), connector("y", "output"), connect("u", "y", linear(2, 1))]
    text = ssd(*ends, types("a"), after=experiment(0, 2, 1))
    assert numbers(system_rows(text, "--set", "u=3"), "y") == [7, 7, 7]
    assert numbers(system_rows(text, "-i", "in.csv"), "y") == [1, 9, 17]


# OSMP


def binary(name, kind):
    return [connector(name, kind, "Binary")]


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


def test_inputs_that_the_system_leaves_free_are_not_chained(system_rows):
    text = ssd(component("a", fmu("traffic")), strict("b"), after=experiment(0, 1, 0.5))
    assert system_rows(text)[-1]["b.empty_steps"] == "2"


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
