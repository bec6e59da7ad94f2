"""Logic is read as people save it, and names and descriptions stay text in what is written."""

import json

import pytest
from cxf_files import CDL, MODES, node, spelled_out, write_cdl, write_cxf

DESCRIPTION = "Außenluft in °C € über 5"
SOURCE = f"""block A "{DESCRIPTION}" // Größe
  parameter Real k = 1.5; /* über
  zwei Zeilen */ parameter String s = "a
b";
end A;
"""


@pytest.fixture
def info(costep):
    return lambda *arguments: json.loads(costep("info", "--json", *arguments).stdout)


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends_change_nothing(costep, info, tmp_path, encoding, line_end):
    (tmp_path / "A.mo").write_text(SOURCE)
    costep("convert", "A.mo", "a.jsonld")
    (tmp_path / "Mes données").mkdir()
    for clean, name in [("A.mo", "Mes données/A.MO"), ("a.jsonld", "Mes données/é 1.JSONLD")]:
        text = (tmp_path / clean).read_text().replace("\n", line_end)
        (tmp_path / name).write_bytes(text.encode(encoding))
        shown = info(name)
        assert shown["description"] == DESCRIPTION
        assert [each["default"] for each in shown["parameters"]] == [1.5, "a\nb"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("name", "text"), [("A.mo", "block A\n// x\n  ?\nend A;"), ("a.jsonld", "{\n\n  ?}")]
)
def test_lines_are_counted_with_any_line_end(costep, tmp_path, name, text, line_end):
    (tmp_path / name).write_bytes(text.replace("\n", line_end).encode())
    assert f"{name}:3:3: " in costep("info", name, status=2).stderr


def test_classes_are_found_in_files_with_upper_case_extensions(costep, info, tmp_path):
    write_cdl(tmp_path, "B", "Reals.Sources.CivilTime t;").rename(tmp_path / "B.MO")
    source = write_cdl(tmp_path, "C", "Reals.Sources.CivilTime t, s;")
    costep("convert", source, "C.JSONLD")
    source.unlink()
    assert info(write_cdl(tmp_path, "A", "B b; C c;"))["blocks"] == 3


def test_a_quoted_name_ends_with_its_line(costep, tmp_path):
    source = write_cdl(tmp_path, "A", "parameter Real 'a\\\nb' = 1;")
    assert "A.mo:2:" in costep("info", source, status=2).stderr


ODD_TEXT = 'a"b\\c\n*/ // <&> \t\x01 é \U0001f321 %41 \\u0041'
ODD_NAMES = ["'a#b'", "'a/b:c'", "'a.b'", "'a[1]'", "'%41'", "'A'", "'é'", "'è'", "'a \"b\"'"]


@pytest.mark.parametrize("options", [*MODES, ("--dialect", "modelica-json")], ids=" ".join)
def test_odd_names_and_text_come_back_from_cxf_and_from_cdl(costep, info, tmp_path, options):
    quoted = '"' + ODD_TEXT.replace("\\", "\\\\").replace('"', '\\"') + '"'
    members = "".join(
        f"parameter String {name} = {quoted} {quoted};" for name in ODD_NAMES
    ) + "".join(f"'B#/:.' 'b{name[1:]}(k={i});" for i, name in enumerate(ODD_NAMES))
    inner = spelled_out(
        "block 'B#/:.' parameter Real k; Reals.Sources.Constant c(k=k); end 'B#/:.';"
    )
    (tmp_path / "A.mo").write_text(f"block A {quoted} {inner} {members} end A;")
    costep("convert", "A.mo", "a.jsonld", *options)
    assert (
        json.loads((tmp_path / "a.jsonld").read_text())["@graph"][0]["S231:description"] == ODD_TEXT
    )
    costep("convert", "a.jsonld", "back.mo")
    for shown in info("a.jsonld"), info("back.mo"):
        assert (shown["description"], shown["blocks"]) == (ODD_TEXT, len(ODD_NAMES))
        found = {
            each["name"]: (each["default"], each["description"]) for each in shown["parameters"]
        }
        assert found == dict.fromkeys(ODD_NAMES, (ODD_TEXT, ODD_TEXT))


def test_names_that_only_cxf_allows_stay_different_in_cdl(costep, info, tmp_path):
    ids = [f"ex:A.{name}" for name in ["aé", "aè", "a%5C", "a%0A", "a%09", "a_", "outer", "a-b"]]
    members = [node(each, "S231:Parameter", value=i) for i, each in enumerate(ids)]
    write_cxf(tmp_path / "a.jsonld", node("ex:A", "S231:Block", hasParameter=ids), *members)
    costep("convert", "a.jsonld", "A.mo")
    assert [each["default"] for each in info("A.mo")["parameters"]] == list(range(len(ids)))


@pytest.mark.parametrize("name", ["'../up'", "'a\x1bb'"])
def test_a_class_name_is_no_path(costep, tmp_path, name):
    (tmp_path / "A.mo").write_text(f"block {name} {CDL}Reals.Sources.CivilTime t; end {name};")
    assert "cannot give its name to a file" in costep("convert", "A.mo", "out/", status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["A.mo"]


JSON_VALUES = [
    *(
        r'"\"\\\/\b\f\n\r\t"',
        r'"\u00e9\u20AC\ud83c\udf21"',
        '"é\x7f"',
        '""',
        "[[], {}, null, true]",
    ),
    *(
        "0",
        "-0.5",
        "1E+2",
        "25e-1",
        "12345678901234567890",
        "01",
        "1.",
        ".5",
        "+1",
        "-",
        "1e",
        "0x1",
    ),
    *(
        r'"\x"',
        r'"\u12"',
        '"a\tb"',
        '"a',
        "'a'",
        "[1,]",
        "[1 2]",
        '{"a" 1}',
        "{1: 2}",
        "True",
        "nul",
    ),
]


def test_json_is_read_as_python_reads_it(costep, info, tmp_path):
    for text in JSON_VALUES:
        key = "value" if text[0] in "-0123456789" else "description"
        document = [node("A", "S231:Block", hasParameter=["A#k"]), node("A#k", **{key: "?"})]
        (tmp_path / "a.jsonld").write_text(json.dumps(document).replace('"?"', text))
        try:
            wanted = json.loads(text, parse_int=float)
        except json.JSONDecodeError:
            assert "broken JSON" in costep("info", "a.jsonld", status=2).stderr, text
            continue
        shown = info("a.jsonld")["parameters"][0]
        if key == "value":
            assert shown["default"] == wanted
        elif isinstance(wanted, str):
            assert shown["description"] == (wanted or None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r'["\u0000"]', r":1:9: broken JSON: \u0000 is not allowed"),
        (r'["\ud83c"]', ":1:9: broken JSON: invalid Unicode"),
        (r'["\udf21"]', ":1:9: broken JSON: invalid Unicode"),
        ("[1e999]", ":1:6: broken JSON: real number overflow"),
        ('["é", ' + " " * 9000 + "\0]", ":1:9007: broken JSON"),
        (json.dumps(dict.fromkeys(range(40)))[:-1] + ', "39": 1}', "duplicate object key"),
    ],
    ids=range(6),
)
def test_json_that_no_logic_can_hold_is_refused(costep, tmp_path, text, words):
    (tmp_path / "a.jsonld").write_text(text)
    assert words in costep("info", "a.jsonld", status=2).stderr
