"""SSP's parameter sets, mappings and bindings."""

import re

import pytest
from models import altered, fmu, members_of, pack
from systems import (
    UNITS,
    binding,
    component,
    connect,
    connector,
    entry,
    given,
    linear,
    mapped,
    mapping,
    parameter,
    parameter_set,
    ssd,
    system,
    tag,
    types,
)


def test_later_and_outer_bindings_win_and_the_command_line_wins_over_all(last_row, tmp_path):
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
    row = last_row(text, "--set", "s.user.real_parameter=9")
    assert [row[f"s.{name}.real_echo"] for name in ["later", "outer", "top", "user"]] == list(
        "2359"
    )


def test_a_binding_on_a_component_overrules_those_in_its_system(last_row, tmp_path):
    (tmp_path / "inner.ssd").write_text(ssd(types("t"), given(2, "t.real_parameter")))
    text = ssd(
        component("s", "inner.ssd", given(3, "t.real_parameter")), component("r", "inner.ssd")
    )
    row = last_row(text)
    assert (row["s.t.real_echo"], row["r.t.real_echo"]) == ("3", "2")


def test_parameters_of_every_type_arrive(last_row):
    values = binding(
        parameter("integer_parameter", " 12 ", "Integer"),
        parameter("boolean_parameter", "false", "Boolean"),
        parameter("string_parameter", " two words", "String"),
        parameter("enumeration_parameter", "blue", "Enumeration"),
        parameter("binary_parameter", "00FF", "Binary"),
        parameter("uint64_parameter", 2**64 - 2, "UInt64"),
    )
    row = last_row(ssd(types("a", values, version=3), types("b")))
    names = ["integer", "boolean", "string", "enumeration", "binary", "uint64"]
    assert [row[f"a.{name}_echo"] for name in names] == [
        "12",
        "0",
        " two words",
        "5",
        "00ff",
        str(2**64 - 2),
    ]


def test_a_mapping_renames_transforms_and_drops(last_row, tmp_path):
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
    row = last_row(ssd(types("a", in_cm), types("b", in_cm), bound, after=UNITS))
    assert (row["a.real_echo"], row["b.real_echo"]) == ("601", "7")
    names = ["integer", "boolean", "enumeration", "string"]
    assert [row[f"a.{name}_echo"] for name in names] == ["11", "0", "5", "text"]


def test_a_parameter_set_may_lie_inside_the_fmu(last_row, tmp_path):
    values = parameter_set(parameter("real_parameter", 8))
    pack(tmp_path / "a.fmu", members_of(fmu("types")) | {"resources/p.ssv": values})
    bound = binding(source="resources/p.ssv", sourceBase="component")
    assert last_row(ssd(types("a", bound, source="a.fmu"), types("b")))["a.real_echo"] == "8"


def test_a_parameter_set_may_lie_beside_a_component_that_is_no_archive(last_row, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/inner.ssd").write_text(ssd(types("t"), types("u")))
    (tmp_path / "parts/p.ssv").write_text(parameter_set(parameter("t.real_parameter", 8)))
    bound = binding(source="p.ssv", sourceBase="component")
    assert last_row(ssd(component("s", "parts/inner.ssd", bound)))["s.t.real_echo"] == "8"


@pytest.mark.parametrize(("green", "blue"), [("5", "2"), ("on", "ON")])
def test_an_item_is_meant_by_its_exact_name(last_row, tmp_path, green, blue):
    altered(fmu("types"), tmp_path / "a.fmu", ('"green"', f'"{green}"'), ('"blue"', f'"{blue}"'))
    parts = [
        types(name, given(item, "enumeration_parameter", "Enumeration"), source="a.fmu")
        for name, item in [("a", green), ("b", blue)]
    ]
    row = last_row(ssd(*parts))
    assert (row["a.enumeration_echo"], row["b.enumeration_echo"]) == ("2", "5")


def test_a_name_reaches_all_variables_that_it_can_mean(last_row, tmp_path):
    altered(fmu("types"), tmp_path / "dotted.fmu", ('"real_parameter"', '"t.real_parameter"'))
    inner = system("r", types("s", source="dotted.fmu"))
    row = last_row(ssd(inner, system("r.s", types("t")), given(4, "r.s.t.real_parameter")))
    assert (row["r.s.real_echo"], row["r.s.t.real_echo"]) == ("4", "4")


def test_a_system_parameter_fans_out_to_fixed_parameters(last_row):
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
        row = last_row(text, *settings)
        assert [row[name] for name in names] == expected


def test_a_calculated_parameter_feeds_a_fixed_one(costep, last_row, tmp_path, isolation):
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
        assert last_row(ssd(*parts), isolation)["b.integer_echo"] == "60"
    (tmp_path / "s.ssd").write_text(ssd(taker, giver, wire, back))
    assert "b.integer_parameter is fixed before" in costep("run", "s.ssd", status=2).stderr
