"""Plans as people save them, the grids in them, and the faults that get one refused."""

import pytest
from models import rows_of
from sweeps import write_plan


@pytest.fixture
def listed(costep, tmp_path):
    def expand(text, *options):
        write_plan(tmp_path, text)
        return rows_of(costep("sweep", "plan.csv", "--list", *options).stdout)

    return expand


@pytest.mark.parametrize(
    "saved",
    [
        "name,model,rate\nTür,ode.fmu,0.5|1500\n".encode(),
        'name,model,rate\r\n"Tür","ode.fmu","0,5|1500"'.encode("utf-8-sig"),
        "sep=;\nname;model;rate;\n;;;\nTür;ode.fmu;0,5|1.500;\n".encode("cp1252"),
        "name\tmodel\trate\r\nTür\tode.fmu\t0,5 | 1500\r\n".encode("utf-16"),
        'Runs of my model\n\nname | model | rate\n# a,b\nTür | ode.fmu | "0.5|1500"\n'.encode(),
        "name  model    rate\rTür   ode.fmu  0.5|1500\r".encode(),
    ],
    ids=["plain", "quoted", "semicolons", "utf-16", "bars", "spaces"],
)
def test_a_plan_may_be_saved_in_any_dialect(listed, saved):
    assert listed(saved) == [
        {"name": f"Tür_rate={rate}", "model": "ode.fmu", "rate": rate} for rate in ("0.5", "1500")
    ]


@pytest.mark.parametrize(
    ("cell", "values"),
    [
        ("1..3", "1 2 3"),
        ("-0.3..0.3 step 0.1", "-0.3 -0.2 -0.1 0 0.1 0.2 0.3"),
        ("1 .. 0 step -0.4", "1 0.6 0.2"),
        ("1e-3..2e-3 step 5e-4|7", "0.001 0.0015 0.002 7"),
        ('"0,5..1,5 step 0,5"', "0.5 1 1.5"),
    ],
)
def test_a_range_gives_the_decimals_that_were_meant(listed, cell, values):
    assert [row["rate"] for row in listed(f"model,rate\node.fmu,{cell}")] == values.split()


def test_a_grid_is_the_product_of_its_cells_and_lists_as_a_plan(listed, costep, tmp_path, views):
    (tmp_path / "t[1]").mkdir()
    for name in ("d10", "d2"):
        (tmp_path / "t[1]" / f"{name}.osi").symlink_to("../drive.osi")
    rows = listed(
        "Name,Model,Input,range,Note\n"
        "near,sensor.fmu,t[1]\\*.osi,50|,a|b\n"
        "{range} m,sensor.fmu,OSMPSensorViewIn=drive.osi,1..2\n"
        ",traffic.fmu + sensor.fmu\n"
    )
    assert [(row["name"], row["Input"], row["range"]) for row in rows] == [
        ("near_d2_range=50", "t[1]/d2.osi", "50"),
        ("near_d2_range=default", "t[1]/d2.osi", ""),
        ("near_d10_range=50", "t[1]/d10.osi", "50"),
        ("near_d10_range=default", "t[1]/d10.osi", ""),
        ("1 m", "OSMPSensorViewIn=drive.osi", "1"),
        ("2 m", "OSMPSensorViewIn=drive.osi", "2"),
        ("run3", "", ""),
    ]
    assert listed(costep("sweep", "plan.csv", "--list").stdout) == rows


def test_every_fault_is_told_with_its_row_and_nothing_runs(costep, tmp_path):
    faults = [
        ("good,ode.fmu", "the name 'good' is taken by row 2"),
        ("a,gone.fmu", "cannot open 'gone.fmu'"),
        ("b,ode.fmu,gone.csv", "cannot open 'gone.csv'"),
        ("c,ode.fmu,*.osi", "no file matches '*.osi'"),
        ("d,ode.fmu,,1|fast", "found 'fast' but wanted a number"),
        ("e,sensor.fmu,,1", "has no variable 'rate'"),
        ("f,ode.fmu,,,soon", "stop: found 'soon' but wanted a number"),
        ("g,ode.fmu,,1..1000,1..1000", "expands to 1000000 runs"),
        ("h,ode.fmu,,0..1e300", "more values than a plan may have runs"),
        ("i,ode.fmu,,2..1", "never reaches its end"),
        ("j,ode.fmu,,1|1", "two runs of this row get the name 'j_rate=1'"),
        ("k,ode.fmu,,,,r.csv", "unknown column: ode.fmu has no variable 'refrence'; did you mean"),
        ("l,ode.fmu,,,,,pdf", "wanted one of: csv mcap"),
        ("m,ode.fmu,,,,,osi", ": result.osi: holds one binary port"),
        ("n,ode.fmu,,,,,,{name}.csv", "reference: cannot open 'n.csv'"),
        ("o,ode.fmu,,,,,,ode.fmu", "neither a table nor a trace"),
        ("p,ode.fmu,,,,,,,9", "column 9, which has no heading"),
        ("q,", "the row has no model"),
        ("r,No.Such", "no class 'No.Such'"),
        ("s,ode.fmu,/dev/null", "is not a plain file"),
        ("../up,ode.fmu", "cannot start with a dot"),
    ]
    header = "name,model,input,rate,stop,refrence,result,reference\ngood,ode.fmu\n"
    write_plan(tmp_path, header + "\n".join(row for row, _ in faults))
    *lines, last = costep("sweep", "plan.csv", "-o", "out", status=2).stderr.splitlines()
    for number, (line, (_, message)) in enumerate(zip(lines, faults, strict=True), 3):
        assert f"plan.csv:{number}: " in line
        assert message in line
    assert f"has {len(faults)} faults, so nothing was run" in last
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header with a column 'model'"),
        ("PK\3\4\0\0", "no header with a column 'model'"),
        ("name,model\n温度,ode.fmu\n".encode("gbk"), "plan.csv:2: the text is not UTF-8"),
        ("name,model\n", "no row under its header"),
        ('model\n"ode.fmu\n', "plan.csv:2: a quote is never closed"),
        ("model,rate,set:rate\node.fmu\n", "plan.csv:1: the column 'set:rate' is there twice"),
        ('model,rate\node.fmu,"1,500"\n', "may have decimals or thousands"),
        ("model,rat\n" + "ode.fmu,1\n" * 3, "did you mean 'rate'? (and in 2 more rows)"),
        ("model,gain\node.fmu,1..9 step 0.5\n", "found '1.5'"),
        ("model,gain\node.fmu,0..3e9 step 1e8\n", "'3000000000'"),
        ("model,start,stop\node.fmu,0|2,3|1\n", "the stop, 1, is before the start, 2"),
    ],
)
def test_what_is_no_plan_is_refused(costep, tmp_path, text, message):
    write_plan(tmp_path, text)
    assert message in costep("sweep", "plan.csv", "--list", status=2).stderr


def test_checking_starts_no_model(listed):
    assert len(listed("model,fault,fault_time\nfaulty.fmu,hang|error,-1\n")) == 2
