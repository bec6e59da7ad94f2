"""`info` and `check` on logic, and its diagram."""

import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from cxf_files import EVERYTHING, write_cdl


@pytest.fixture(params=["CDL", "CXF"])
def saved(request, costep, tmp_path):
    """Saves the block P.C in one format or the other."""

    def save(body):
        path = write_cdl(tmp_path, "P.C", body)
        if request.param == "CDL":
            return path
        costep("convert", path, "c.jsonld")
        return tmp_path / "c.jsonld"

    return save


def test_info_lists_the_interface_with_units_and_defaults(costep, saved):
    path = saved(EVERYTHING)
    shown = json.loads(costep("info", path, "--json").stdout)
    assert shown["format"] == ("CDL" if path.suffix == ".mo" else "CXF")
    assert [shown[key] for key in ("name", "kind", "blocks", "stop_s")] == [
        "P.C",
        "composite block",
        3,
        5,
    ]
    assert shown["parameters"][1] == {
        "name": "k",
        "type": "Real",
        "dimensions": [],
        "unit": "K",
        "display_unit": "degC",
        "quantity": "TemperatureDifference",
        "min": 0,
        "max": 9.5,
        "default": 2,
        "expression": "2",
        "condition": None,
        "present": True,
        "final": False,
        "description": "Gain",
    }
    assert [
        (each["name"], each["dimensions"], each["unit"], each["default"])
        for each in shown["inputs"]
    ] == [
        ("u", [2], "1/s", None),
        ("uInt", [], None, None),
        ("uBoo", [], None, True),
    ]
    lines = [line.split() for line in costep("info", path).stdout.splitlines()]
    assert ["k", "Real", "K", "=", "2.0", "Gain"] in lines
    assert ["mode", "Mode", "=", "auto"] in lines


def test_info_shows_what_settings_remove_and_what_has_no_value(costep, saved):
    path = saved("parameter Boolean a; parameter Integer n; RealInput u[n]; RealInput v if a;")
    u, v = json.loads(costep("info", path, "--json").stdout)["inputs"]
    assert (u["dimensions"], v["present"]) == (None, None)
    assert "no default" in costep("info", path).stdout
    u, v = json.loads(costep("info", path, "--json", "--set", "a=false", "--set", "n=4").stdout)[
        "inputs"
    ]
    assert (u["dimensions"], v["present"]) == ([4], False)


def test_check_reports_several_faults_each_with_its_place(costep, saved):
    path = saved(
        """parameter Real k(max=1) = 2; RealInput u(unit="K"); RealOutput y(unit="Pa"), idle;
        Reals.Abs a, b, c; equation connect(u, y); connect(a.y, b.u); connect(b.y, a.u);"""
    )
    found = json.loads(costep("check", path, "--json", status=1).stdout)["findings"]
    assert len({each["rule"] for each in found}) == 5
    assert all(each["where"].startswith(("P.C#", "2:", "3:")) for each in found)


def test_check_covers_a_package_and_only_the_exports_of_a_plant(costep, tmp_path):
    write_cdl(tmp_path, "P.Bad", "RealOutput y;")
    write_cdl(tmp_path, "Q.Good", "")
    (tmp_path / "P/package.mo").write_text("package P end P;")
    assert "P/Bad.mo" in costep("check", "P", status=1).stdout
    plant = "Q.Good ctl annotation(__cdl(export=true)); Missing.Pump pump;"
    path = write_cdl(tmp_path, "Q.Plant", plant, "model")
    costep("check", path)
    assert json.loads(costep("info", path, "--json").stdout)["members"] == ["ctl"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("info", "No.Such"), "no class 'No.Such'"),
        (("check", "No.Such"), "no class 'No.Such'"),
        (("check", "absent.jsonld"), "absent.jsonld"),
        (("convert", "P/C.mo", "out.mcap"), ".jsonld"),
        (("convert", "P/C.mo", "P/C.mo", "out.jsonld"), "one source"),
        (("convert", "P/C.mo", "out.jsonld", "--set", "k"), "NAME=VALUE"),
        (("convert", "P/C.mo", "out.jsonld", "--set", "kk=1"), "did you mean 'k'"),
    ],
)
def test_bad_usage_is_explained(costep, tmp_path, arguments, words):
    write_cdl(tmp_path, "P.C", "parameter Real k = 1;")
    assert words in costep(*arguments, status=2).stderr
    assert not list(tmp_path.glob("out*"))


def test_graphviz_draws_the_diagram_and_users_text_stays_text(costep, saved, tmp_path):
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    path = saved(
        r"""BooleanInput 'a"]; b->c [x="' "\"]; evil [image=\"x\"]; \\"; BooleanOutput y;
        Logical.Not node; Utilities.Assert warn(message="<b>&lt;\\N|{}");
        equation connect(node.u, 'a"]; b->c [x="'); connect(node.y, y); connect(warn.u, node.y);"""
    )
    costep("convert", path, "c.dot")

    def drawn(kind):
        return subprocess.run(
            ["dot", f"-T{kind}", tmp_path / "c.dot"], capture_output=True, check=True
        ).stdout

    graph = json.loads(drawn("json"))
    names = {each["_gvid"]: each["label"].split("\\n")[0] for each in graph["objects"]}
    odd = "'a\"]; b->c [x=\"'"
    assert set(names.values()) == {"P.C", odd, "y", "node", "warn"}
    edges = {(names[edge["tail"]], names[edge["head"]]) for edge in graph["edges"]}
    assert edges == {(odd, "node"), ("node", "y"), ("node", "warn")}
    texts = [each.text for each in ElementTree.fromstring(drawn("svg")).iter()]
    assert r'message = "<b>&lt;\\N|{}"' in texts


JUNCTIONS = """block A
protected
  CDL.Interfaces.BooleanInput unused[3];
  CDL.Interfaces.RealInput between;
public
  CDL.Interfaces.RealInput u;
  CDL.Interfaces.RealOutput y, z;
protected
  CDL.Interfaces.RealOutput open;
equation
  connect(u, between);
  connect(between, y);
  connect(u, z);
end A;
"""


def test_a_protected_input_is_a_junction_and_no_input(costep, table, tmp_path):
    (tmp_path / "A.mo").write_text(JUNCTIONS)
    (tmp_path / "in.csv").write_text("time,u\n0,0.5\n1,2.5\n")
    rows = table("A.mo", "-i", "in.csv", "--step=1", "--record=*")
    for name in "u", "between", "y":
        assert [float(row[name]) for row in rows] == [0.5, 2.5]
    costep("run", "A.mo", "--stop=1", "--set=between=1", status=2)
    costep("export", "A.mo", "-o", "c", "--record=*")
