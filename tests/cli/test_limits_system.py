"""Systems beyond the limits are refused at once, and large ones below them work."""

import io
import json

import pytest
from models import fmu, pack
from systems import (
    component,
    connect,
    connector,
    mapped,
    openmcx,
    ssd,
    system,
    tag,
    types,
)


def multiplied(copies, levels, *parts):
    """Each system holds so many copies of the next. The last holds the parts."""
    outer = [
        system(f"s{i}", *[component(f"c{j}", f"#{i + 1}") for j in range(copies)], id=i)
        for i in range(levels)
    ]
    return ssd(*outer, system("last", *parts, id=levels))


def relayed(count):
    relay = [connector("u", "input"), connector("y", "output"), connect("u", "y")]
    ends = [connector("in", "input"), connector("out", "output")]
    inputs = [*(f"s{i}:u" for i in range(count)), "out"]
    outputs = ["in", *(f"s{i}:y" for i in range(count))]
    return ssd(
        *ends, *[system(f"s{i}", *relay) for i in range(count)], *map(connect, outputs, inputs)
    )


def vector(name, size):
    port = tag("mc:Port", tag("mc:RealVector", startIndex=1, endIndex=size))
    return connector(name, "input", "Real", tag("ssd:Annotations", openmcx("port", port)))


def with_map(size):
    ends = [connector("u", "input", "Integer"), connector("y", "output", "Integer")]
    return ssd(*ends, connect("u", "y", mapped("Integer", *[(i, 0) for i in range(size)])))


# They are made only when they are needed.
DESCRIPTIONS = {
    "nesting": (lambda: multiplied(1, 40), "deeper than the limit of 32"),
    "elements": (lambda: multiplied(4, 12), "more elements than the limit of 100000"),
    "components": (
        lambda: multiplied(4, 7, component("a", fmu("ode"))),
        "more components than the limit of 10000",
    ),
    "name": (lambda: ssd(system("a" * 600, system("b" * 600))), "limit of 1024 bytes"),
    "wire": (lambda: relayed(130), "more connections than the limit of 256"),
    "map": (lambda: with_map(10001), "more entries than the limit of 10000"),
    "vector": (lambda: ssd(vector("v", 2**62)), "more elements than the limit of 100000"),
    "vectors": (lambda: multiplied(4, 4, vector("v", 100_000)), "limit of 256 MiB"),
    "repeats": (lambda: multiplied(8, 5, tag("ssc:Annotation", "<a/>" * 10**4)), "limit of 500 MB"),
    "array": (
        lambda: ssd(
            connector("u", "input", "Real", tag("ssc:Dimension", size=2**40) * 2), types("a")
        ),
        "limit of 500 MB",
    ),
}


@pytest.mark.parametrize("kind", DESCRIPTIONS)
def test_a_description_beyond_a_limit(capped, tmp_path, kind):
    make, words = DESCRIPTIONS[kind]
    (tmp_path / "s.ssd").write_text(make())
    message = capped("run", "s.ssd").stderr
    assert words in message
    assert "s.ssd" in message


def zipped(members):
    return pack(io.BytesIO(), members).getvalue()


def test_archives_in_a_package_share_one_limit(capped, tmp_path):
    inner = bytearray(zipped({"a": ""}))
    size_at = inner.rindex(b"PK\1\2") + 24
    inner[size_at : size_at + 4] = (300 << 20).to_bytes(4, "little")
    text = ssd(component("a", "a.fmu"), component("b", "b.fmu"))
    pack(tmp_path / "s.ssp", {"SystemStructure.ssd": text, "a.fmu": inner, "b.fmu": inner})
    assert "limit of 512 MiB plus 200 times its size" in capped("check", "s.ssp").stderr


def test_too_many_packages(capped, tmp_path):
    (tmp_path / "p").mkdir()
    (tmp_path / "p/SystemStructure.ssd").write_text(ssd())
    spellings = [f"{'./' * (i // 32)}p{'/.' * (i % 32)}" for i in range(1001)]
    parts = [
        component(i, path, type="application/x-ssp-package") for i, path in enumerate(spellings)
    ]
    (tmp_path / "s.ssd").write_text(ssd(*parts))
    assert "more packages are used than the limit of 1000" in capped("info", "s.ssd").stderr


def test_the_elements_of_an_array_do_not_search_each_other(capped, tmp_path):
    count = 30_000
    size = '<ssc:Dimension size="30000"/>'
    ends = [connector("u", "input", "Real", size), connector("y", "output", "Real", size)]
    wire = connect("u", "y", startIndices="{}", endIndices="{}")
    wires = "".join(wire.format(i + 1, count - i) for i in range(count))
    (tmp_path / "s.ssd").write_text(ssd(*ends, wires))
    found = json.loads(capped("info", "s.ssd", "--json", status=0).stdout)["connections"]
    assert [each["from_element"] + each["to_element"] for each in found] == [count + 1] * count


def test_many_mistyped_names_are_not_all_guessed_at(capped, tmp_path):
    count = 20_000
    parts = "".join(f'<ssd:System name="system number {i}"/>' for i in range(count))
    wires = [connect(f"system numbre {i}:y", "u") for i in range(1500)]
    (tmp_path / "s.ssd").write_text(ssd(connector("u", "output"), parts, *wires))
    found = capped("check", "s.ssd", "--json", status=1).stdout
    assert "did you mean 'system number 0'" in found


def test_a_table_of_many_unknown_columns(capped, tmp_path):
    names = [f"column_{i}" for i in range(10_000)]
    (tmp_path / "in.csv").write_text(f"time,{','.join(names)}\n0{',1' * len(names)}\n")
    assert "'column_0'" in capped("run", fmu("types"), "-i", "in.csv").stderr
