"""Tables, traces and logic as components of an SSP system."""

import pytest
from models import fmu, numbers, rows_of
from systems import (
    UNITS,
    binding,
    component,
    connect,
    connector,
    experiment,
    given,
    parameter,
    ssd,
    types,
)
from trace_files import drive, framed


def test_a_table_is_a_component(system_rows, tmp_path):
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
    rows = {
        row["time"]: row for row in system_rows(text, "--record=y", "--record=a.*_out")
    }.values()
    assert numbers(rows, "y") == [0, 4, 8, 8]
    assert numbers(rows, "real_out") == [0, 0, 400, 800]
    assert numbers(rows, "integer_out") == [1, 1, 1, 5]


def test_a_trace_is_a_component_that_can_be_probed(system_rows, tmp_path):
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
    rows = system_rows(text)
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
def test_logic_is_a_component(costep, last_row, tmp_path, source):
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
        row = last_row(text, f"--set=room.real_parameter={settings[0]}", *settings[1:])
        assert row["fan.boolean_out"] == expected
    (tmp_path / "s.ssd").write_text(text.replace('"hot"', '"warm"'))
    assert "no variable 'warm'" in costep("check", "s.ssd", status=1).stdout


@pytest.mark.parametrize(
    "source", ["lib", "lib/Plant", "lib/Plant/package.mo", "lib/Plant/Controller.mo"]
)
def test_the_source_of_a_class_is_its_file_or_its_library(costep, last_row, tmp_path, source):
    (tmp_path / "lib/Plant").mkdir(parents=True)
    (tmp_path / "lib/Plant/package.mo").write_text("package Plant\nend Plant;\n")
    (tmp_path / "lib/Plant/Controller.mo").write_text("within Plant;\n" + CONTROLLER)
    logic = component(
        "c", source, given(-1, "limit"), type='Text/X-Modelica; path="Plant.Controller"'
    )
    assert last_row(ssd(logic))["hot"] == "1"
    assert "0 errors" in costep("check", "s.ssd").stdout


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
