"""FMUs and descriptions beyond the limits are refused at once, and large ones below them work."""

import json
import struct
import zipfile

import pytest
from models import DESCRIPTION, altered, fmu, members_of, pack

HEAD = '<fmiModelDescription fmiVersion="3.0" modelName="m">'
OSMP = '<Int32 name="a" valueReference="1"><osmp-binary-variable/></Int32>'

# What follows the root's tag, and words of the refusal. They are made only when they are needed.
DESCRIPTIONS = {
    "nesting": (lambda: "<a>" * 1000, "deeper than the limit of 200"),
    "attribute": (lambda: '<a b="' + "x" * (17 << 20) + '"/>', "longer than the limit of 16 MiB"),
    "comment": (lambda: "<!--" + "x" * (17 << 20) + "-->", "longer than the limit of 16 MiB"),
    "names": (lambda: "".join(f"<a{i}/>" for i in range(200_000)), "more different names"),
    "clocks": (
        lambda: '<ModelVariables><Int8 name="a" valueReference="1" clocks="' + "1 " * 2**21 + '"/>',
        "than the limit of 2000000",
    ),
    "OSMP": (lambda: "<ModelVariables>" + OSMP * 3001, "than the limit of 3000"),
}


@pytest.mark.parametrize("kind", DESCRIPTIONS)
def test_a_description_beyond_a_limit(capped, tmp_path, kind):
    make, words = DESCRIPTIONS[kind]
    (tmp_path / "big.xml").write_text(HEAD + make())
    assert words in capped("info", "big.xml").stderr


@pytest.mark.parametrize(
    ("declaration", "words"),
    [
        ('<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">', "entities are not read"),
        ('<!ENTITY a SYSTEM "other.txt">', "entities are not read"),
        ('<!ATTLIST Int8 description CDATA "repeated in every element">', "a DTD is not read"),
    ],
)
def test_nothing_in_a_description_expands(capped, tmp_path, declaration, words):
    model = altered(fmu("ode"), tmp_path / "m.fmu", ("?>", f"?><!DOCTYPE a [{declaration}]>"))
    assert words in capped("run", model).stderr
    assert words in capped("check", model, status=1).stdout


def test_a_long_attribute_below_the_limit_is_read(capped, tmp_path):
    text = "x" * (15 << 20)
    (tmp_path / "long.xml").write_text(f'{HEAD[:-1]} description="{text}"/>')
    assert json.loads(capped("info", "long.xml", "--json", status=0).stdout)["description"] == text


def zip_of(entries, content=b""):
    """An archive whose entries, pairs of a name and a declared size, all lead to one content."""
    fields = struct.Struct("<5H3I2H")
    local = b"PK\3\4" + fields.pack(20, 0, 8, 0, 0, 0, len(content), 0, 1, 0) + b"a" + content
    directory = b"".join(
        b"PK\1\2\x14\0"
        + fields.pack(20, 0, 8, 0, 0, 0, len(content), size, len(name), 0)
        + bytes(14)
        + name.encode()
        for name, size in entries
    )
    end = struct.pack("<4x2H2IH", len(entries), len(entries), len(directory), len(local), 0)
    return local + directory + b"PK\5\6" + end


ARCHIVES = {
    "bomb": (lambda: zip_of([("a", 2**31)]), "more than the limit of 512 MiB plus 200 times"),
    "many bombs": (lambda: zip_of([(f"{i}", 2**20) for i in range(600)]), "limit of 512 MiB"),
    "overlap": (lambda: zip_of([(f"{i}", 1) for i in range(9)], bytes(999)), "overlaps other"),
    "depth": (lambda: zip_of([("a/" * 101 + "a", 0)]), "deeper than the limit of 100"),
    "folders": (
        lambda: zip_of([(f"{i}" + "/a" * 99, 0) for i in range(5001)]),
        "more files and folders than the limit of 500000",
    ),
    "directory": (
        lambda: zip_of([("a" * 65000, 0)] * 1040),
        "list of members is larger than the limit of 64 MiB",
    ),
}


@pytest.mark.parametrize("kind", ARCHIVES)
def test_an_archive_beyond_a_limit(capped, tmp_path, kind):
    make, words = ARCHIVES[kind]
    (tmp_path / "big.fmu").write_bytes(make())
    assert words in capped("run", "big.fmu").stderr


def test_a_member_that_is_larger_than_it_declares(capped, tmp_path):
    content = bytearray(pack(tmp_path / "m.fmu", {"a": bytes(10**6)}).read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\1\2") + 24, 10)
    (tmp_path / "m.fmu").write_bytes(content)
    assert "cannot unpack 'a'" in capped("run", "m.fmu").stderr


def test_an_archive_of_the_64_bit_kind_runs(table, tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP_FILECOUNT_LIMIT", 0)
    model = pack(tmp_path / "m.fmu", members_of(fmu("ode")))
    assert b"PK\6\6" in model.read_bytes()
    assert table(model) == table(fmu("ode"))


def arrays(count, dimension):
    return "".join(
        f'<Int8 name="a{i}" valueReference="{1000 + i}"><Dimension {dimension}/></Int8>'
        for i in range(count)
    )


def test_arrays_that_add_up(capped, tmp_path):
    change = ("</ModelV", arrays(3, 'start="40000000"') + "</ModelV")
    message = capped("run", altered(fmu("ode", 3), tmp_path / "m.fmu", change)).stderr
    assert "the array 'a2': with it the arrays have more elements than the limit" in message


def test_too_many_event_indicators(capped, tmp_path):
    model = altered(fmu("ball"), tmp_path / "m.fmu", ('Indicators="1"', 'Indicators="4000000000"'))
    assert "event indicators than the limit" in capped("run", model).stderr


def test_many_arrays_and_clocks_do_not_search_each_other(capped, tmp_path):
    count = 60_000
    last = '<UInt64 name="n" valueReference="999" variability="constant" start=" 2 "/>'
    clocks = "".join(
        f'<Clock name="c{i}" valueReference="{10**6 + i}" intervalVariability="triggered"/>'
        for i in range(count)
    )
    change = ("</ModelV", arrays(count, 'valueReference="999"') + clocks + last + "</ModelV")
    members = members_of(fmu("clocks", 3))
    text = members[DESCRIPTION].decode().replace(*change)
    capped("run", pack(tmp_path / "m.fmu", members | {DESCRIPTION: text}), status=0)
