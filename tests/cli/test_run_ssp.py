"""The structure of SSP systems. The `types` FMU hands on what it gets, for a closed form."""

import json
import os
import shlex
import shutil

import pytest
from models import altered, fmu, numbers, pack, rows_of
from systems import (
    UNITS,
    component,
    connect,
    connect_triple,
    connector,
    dictionary,
    entry,
    experiment,
    given,
    line_of,
    linear,
    mapping,
    openmcx,
    parameter,
    parameter_set,
    reference,
    ssd,
    strict,
    system,
    tag,
    types,
    unpacked,
)
from trace_files import read_mcap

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


def test_systems_nest_inline_by_id_and_by_file(last_row, tmp_path):
    inner = ssd(
        connector("u", "input"), connector("y", "output"), connect("u", "y", linear(offset=1))
    )
    (tmp_path / "inner.ssd").write_text(inner)
    pack(tmp_path / "inner.ssp", {"SystemStructure.ssd": inner})
    ends = [connector("u", "input"), connector("y", "output")]
    row = last_row(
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


def test_a_fragment_names_a_system_in_any_ssd(last_row, tmp_path):
    (tmp_path / "parts.ssd").write_text(ssd(system("outer", doubler("d", id="zwei"))))
    ends = [connector("u", "input"), connector("y", "output")]
    text = ssd(
        types("a", given(3)),
        doubler("own", id="größer"),
        component("near", "#gr%C3%B6%C3%9Fer", *ends),
        component("far", "parts.ssd#zwei", *ends),
        connect("a:real_echo", "near:u"),
        connect("near:y", "far:u"),
    )
    assert last_row(text)["far.t.real_out"] == "12"


def over_a_bus(bus, unit_in=None, unit_out=None):
    """The value 7 goes in at the top, and comes out one level down, into centimetres."""
    inner = system(
        "s",
        types("b", unit_in="cm"),
        reference("r", connector("x", "inout", unit=unit_out)),
        connect("b:real_in", "r:x"),
    )
    top = reference("r", connector("x", "input", unit=unit_in))
    return ssd(types("a", given(7)), top, inner, connect("a:real_echo", "r:x"), bus, after=UNITS)


@pytest.mark.parametrize(
    ("unit_in", "of_entry", "unit_out", "expected"),
    [(None, None, None, 7), (None, "m", None, 700), ("cm", "m", None, 7), (None, None, "m", 700)],
)
@pytest.mark.parametrize("source", [None, "bus.ssb"])
def test_a_signal_dictionary_carries_a_value_and_its_unit_between_levels(
    last_row, tmp_path, source, unit_in, of_entry, unit_out, expected
):
    entries = dictionary(UNITS, x=of_entry)
    (tmp_path / "bus.ssb").write_text(entries)
    bus = tag("ssd:SignalDictionary", "" if source else entries, name="bus", source=source)
    row = last_row(over_a_bus(bus, unit_in, unit_out))
    assert float(row["s.b.real_out"]) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("attributes", [{}, {"source": "gone.ssb"}, {"type": "text/x-dbc"}])
def test_a_signal_dictionary_works_without_its_entries(last_row, attributes):
    bus = tag("ssd:SignalDictionary", name="bus", **attributes)
    assert last_row(over_a_bus(bus))["s.b.real_out"] == "7"


def test_a_component_keeps_its_own_step(system_rows, tmp_path):
    own = openmcx("component", tag("mc:Component", deltaTime=0.5))
    text = ssd(
        component("fast", unpacked("strict")),
        component("slow", unpacked("strict"), own),
        after=experiment(0, 1, 0.125),
    )
    row = system_rows(text)[-1]
    assert (row["fast.steps"], row["slow.steps"]) == ("8", "2")


def test_openmcx_constants_names_defaults_and_vectors_are_read(last_row, tmp_path):
    def port(name, kind, content="", **attributes):
        note = tag("ssd:Annotations", openmcx("port", tag("mc:Port", content, **attributes)))
        return connector(name, kind, "Real", note)

    altered(fmu("types"), tmp_path / "vector.fmu", ('"real_in"', '"v[2]"'))
    values = openmcx("component.constant", tag("mc:SpecificData", tag("mc:Real", value=3)))
    vector = tag("mc:RealVector", startIndex=2, endIndex=2)
    row = last_row(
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


# Text as people save it


@pytest.mark.parametrize(
    ("encoding", "declared"),
    [
        ("utf-8-sig", "UTF-8"),
        ("utf-16", "UTF-16"),
        ("utf-16-be", "UTF-16"),
        ("cp1252", "windows-1252"),
    ],
)
def test_the_encoding_and_the_names_of_files_change_nothing(table, tmp_path, encoding, declared):
    folder = tmp_path / "Größe (2)"
    folder.mkdir()
    values = parameter_set(parameter("Maß", "5 €", "String"))
    renamed = mapping(entry("Maß", "ä.string_parameter"))
    bound = tag(
        "ssd:ParameterBinding", tag("ssd:ParameterMapping", source="ü.SSM"), source="é%20.SSV"
    )
    structure = ssd(types("ä"), types("b"), bound).partition("?>")[2]
    for name, text in [("system", structure), ("é .SSV", values), ("ü.SSM", renamed)]:
        text = f'<?xml version="1.0" encoding="{declared}"?>{text}'
        (folder / name).write_text(text, encoding, newline="\r\n")
    assert table(folder / "system")[-1]["ä.string_echo"] == "5 €"


def test_a_file_name_in_a_code_page_is_recorded_as_utf8(costep, tmp_path):
    name = os.fsdecode("Größe.fmu".encode("cp1252"))
    shutil.copy(fmu("ode"), tmp_path / name)
    result = costep("run", name, fmu("ode"), "-o", "-", text=False)
    assert result.stdout.decode().startswith("time,Größe.")


def test_names_stay_text_in_what_is_written(costep, tmp_path):
    name = '=a",\n\\<b>'
    (tmp_path / "s.ssd").write_text(ssd(connector(name, "output"), types(name), given(4, name)))
    costep("run", "s.ssd", "-o", "out.csv", "-o", "out.mcap")
    assert rows_of(tmp_path / "out.csv")[-1]["'" + name] == "4"
    assert json.loads(read_mcap(tmp_path / "out.mcap").messages[-1].data) == {name: 4}
    assert json.loads(costep("info", "--json", "s.ssd").stdout)["components"][0]["name"] == name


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


@pytest.mark.parametrize("name", ["front brake", "it's; $(x)"])
def test_advice_can_be_pasted_into_a_shell(costep, tmp_path, name):
    (tmp_path / "s.ssd").write_text(ssd(types(name, source="/gone/my%20brake.fmu")))
    shutil.copy(fmu("types"), tmp_path / "my brake.fmu")
    advice = shlex.split(costep("run", "s.ssd", status=2).stderr.partition("it is with ")[2])
    assert advice == ["--source", f"{name}=my brake.fmu"]
    costep("run", "s.ssd", *advice)


def test_a_damaged_package_in_a_package_is_named_as_the_user_knows_it(costep, tmp_path):
    members = {"SystemStructure.ssd": ssd(component("a", "in.ssp")), "in.ssp": "PK\3\4 cut"}
    pack(tmp_path / "s.ssp", members)
    assert ": s.ssp: in.ssp: " in costep("run", "s.ssp", status=2).stderr


def test_a_source_for_no_component_lists_those_there_are(costep, tmp_path):
    (tmp_path / "s.ssd").write_text(ssd(system("s", types("a"))))
    assert "'s.a'" in costep("run", "s.ssd", "--source", "a=x.fmu", status=2).stderr
