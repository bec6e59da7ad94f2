"""What a source of logic stands for: old and short names, files on disk, and plant models."""

import itertools
import json

import pytest
from cxf_files import write_cdl


def findings(costep, *arguments):
    found = json.loads(costep("check", "--json", *arguments, status=None).stdout)["findings"]
    return {each["rule"]: each for each in found}


FORMER = """BooleanInput a, b, c; RealInput u;
  BooleanOutput every, some, atLeast, atMost, above, below; RealOutput minus;
  Logical.And3 and3; Logical.Or3 or3; CDL.Continuous.ChangeSign neg;
  CDL.Continuous.GreaterEqualThreshold geT(threshold=1);
  CDL.Continuous.LessEqualThreshold leT(threshold=1);
  CDL.Continuous.GreaterEqual ge; CDL.Continuous.LessEqual le;
equation
  connect(a, and3.u1); connect(b, and3.u2); connect(c, and3.u3); connect(and3.y, every);
  connect(a, or3.u1); connect(b, or3.u2); connect(c, or3.u3); connect(or3.y, some);
  connect(u, neg.u); connect(neg.y, minus);
  connect(u, geT.u); connect(geT.y, atLeast); connect(u, leT.u); connect(leT.y, atMost);
  connect(u, ge.u1); connect(neg.y, ge.u2); connect(ge.y, above);
  connect(u, le.u1); connect(neg.y, le.u2); connect(le.y, below);"""


@pytest.mark.parametrize("form", [None, "c.jsonld", "C.mo"])
def test_retired_blocks_with_an_exact_equal_still_work(costep, table, tmp_path, form):
    path = write_cdl(tmp_path, "P.C", FORMER)
    if form:
        costep("convert", path, form)
    cases = list(itertools.product((0, 1), (0, 1), (0, 1), (-1, 0, 1, 2)))
    lines = [",".join(map(str, (time, *case))) for time, case in enumerate(cases)]
    (tmp_path / "in.csv").write_text("\n".join(["time,a,b,c,u", *lines]))
    rows = table(form or path, "-i", "in.csv", "--scan", "--step", 1)
    names = ("every", "some", "atLeast", "atMost", "above", "below", "minus")
    assert [[float(row[name]) for name in names] for row in rows] == [
        [a and b and c, a or b or c, u >= 1, u <= 1, u >= -u, u <= -u, -u] for a, b, c, u in cases
    ]


@pytest.mark.parametrize(
    ("old", "now", "port"), [("TDewPoi", "DewPoint", "TDewPoi"), ("TWetBul", "WetBulb", "TWetBul")]
)
def test_old_psychrometric_blocks_ignore_their_pressure(table, tmp_path, old, now, port):
    body = f"""RealOutput old, now; Reals.Sources.Constant air[3](k={{300, 0.4, 9e4}});
      CDL.Psychrometrics.{old}_TDryBulPhi a; CDL.Psychrometrics.{now}_TDryBulPhi b;
    equation
      connect(air[1].y, a.TDryBul); connect(air[2].y, a.phi); connect(air[3].y, a.p);
      connect(air[1].y, b.TDryBul); connect(air[2].y, b.phi);
      connect(a.{port}, old); connect(b.{port}, now);"""
    last = table(write_cdl(tmp_path, "P.C", body), "--step", 1)[-1]
    assert last["old"] == last["now"]
    assert 273 < float(last["old"]) < 300


@pytest.mark.parametrize("package", ["Controls", "Obsolete.Controls"])
def test_check_names_the_successor_of_a_block_that_still_works(costep, tmp_path, package):
    (tmp_path / "Buildings/Obsolete/Controls/OBC/CDL/Logical").mkdir(parents=True)
    (tmp_path / "C.mo").write_text(f"block C Buildings.{package}.OBC.CDL.Logical.And3 a; end C;")
    assert "Logical.MultiAnd" in findings(costep, "C.mo")["cdl.class.renamed"]["message"]


ADDER = """block Adder
  Interfaces.RealInput u1; RealInput u2; OBC.CDL.Interfaces.RealOutput y; Reals.Add add;
equation
  connect(add.u1, u1); connect(add.u2, u2); connect(add.y, y);
end Adder;"""


def test_the_short_names_of_the_chapter_s_examples_work(costep, table, tmp_path):
    (tmp_path / "Adder.mo").write_text(ADDER)
    assert set(findings(costep, "Adder.mo")) == {"cdl.class.abbreviated"}
    costep("convert", "Adder.mo", "a.jsonld")
    assert findings(costep, "a.jsonld") == {}
    assert float(table("Adder.mo", "--set", "u1=2", "--set", "u2=3")[-1]["y"]) == 5


def test_a_class_of_the_user_s_comes_before_a_short_name(table, tmp_path):
    (tmp_path / "Adder.mo").write_text(ADDER)
    (tmp_path / "Reals.mo").write_text("package Reals block Add = CDL.Reals.Multiply; end Reals;")
    assert float(table("Adder.mo", "--set", "u1=2", "--set", "u2=3")[-1]["y"]) == 6


@pytest.mark.parametrize(
    ("text", "rule", "severity"),
    [
        ("within P; block Other end Other;", "cdl.file.name", "error"),
        ("within Q; block Part end Part;", "cdl.file.within", "warning"),
    ],
)
def test_a_file_that_belies_its_place_is_reported(costep, tmp_path, text, rule, severity):
    path = write_cdl(tmp_path, "P.C", "Part part;")
    (tmp_path / "P/Part.mo").write_text(text)
    found = findings(costep, path)
    assert set(found) == {rule}
    assert found[rule]["severity"] == severity
    assert found[rule]["file"].endswith("Part.mo")


def test_the_named_file_may_hold_a_class_of_another_name(costep, tmp_path):
    (tmp_path / "draft.mo").write_text("block C end C;")
    assert findings(costep, "draft.mo")["cdl.file.name"]["severity"] == "warning"


def test_a_library_folder_that_is_missing_is_bad_usage(costep, tmp_path):
    path = write_cdl(tmp_path, "P.C", "")
    assert "'nowhere' is not a folder" in costep("check", path, "-L", "nowhere", status=2).stderr


@pytest.mark.parametrize(("k", "fails"), [(1, False), (-1, True)])
def test_an_assertion_on_parameters_is_tested(costep, tmp_path, k, fails):
    body = f"""parameter Real k = {k}; RealInput u;
    initial equation assert(k > 0, "k must be positive");
    equation assert(u > 0 and time > 1, "a signal"); if k > 5 then assert(false, "no"); end if;"""
    found = findings(costep, write_cdl(tmp_path, "P.C", body))
    assert set(found) == {"cdl.subset.assert"} | ({"cdl.assert"} if fails else set())
    assert not fails or "k must be positive" in found["cdl.assert"]["message"]


SOURCE = """parameter Real k = 1; parameter Real offset = 0; RealOutput y;
  Reals.Sources.Constant con(k=k + offset); equation connect(con.y, y);"""
MARK = "annotation(__cdl(export=true))"


@pytest.fixture
def plant(tmp_path):
    write_cdl(tmp_path, "P.Source", SOURCE)
    write_cdl(tmp_path, "P.Room", "Real x; equation der(x) = -x;", "model")
    return lambda body: write_cdl(tmp_path, "P.Plant", body, "model")


@pytest.mark.parametrize("rest", ["Room room;", "Missing.Fan fan;", "Real x; equation x = 1;"])
def test_run_takes_the_marked_instance_of_a_plant(table, plant, rest):
    path = plant(f"parameter Real size = 4; Source ctl(k=size/2) {MARK}; {rest}")
    assert float(table(path, "--set", "offset=10")[-1]["y"]) == 12


def test_run_takes_a_model_whole_if_it_is_all_logic(table, plant):
    path = plant(f"Source ctl(k=3) {MARK}; RealOutput z; equation connect(ctl.y, z);")
    assert float(table(path)[-1]["z"]) == 3


def test_run_does_not_choose_among_marked_instances(costep, plant):
    path = plant(f"Source east {MARK}; Source west {MARK}; Room room;")
    assert "'east' and 'west'" in costep("run", path, status=2).stderr


def test_export_takes_the_marked_instance_of_a_plant(costep, tmp_path, plant):
    path = plant(f"Source ctl(k=2) {MARK}; Room room;")
    assert "'ctl'" in costep("export", path, "-o", "out", "--set", "offset=1").stderr
    assert list((tmp_path / "out").rglob("[Ss]ource*.h"))
