"""Sweeps on one machine: results, failures, resuming, kills, and what is left for CI."""

import os
import shutil
import signal

import junitparser
import pytest
from models import ROOT
from sweeps import (
    background_sweep,
    descendants_of,
    identities_of,
    statuses_of,
    summary_of,
    under_way,
    wait_for_end,
    wait_until,
    write_plan,
)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def sweep(costep, tmp_path, out):
    """Sweeps a plan, or the last one again, and gives the names of the runs that were done."""

    def run(text=None, *options, status=0):
        if text:
            write_plan(tmp_path, text)
        before = identities_of(out)
        costep("sweep", "plan.csv", "-o", "out", *options, status=status)
        return {name for name, now in identities_of(out).items() if before.get(name) != now}

    return run


def test_the_summary_has_parameters_and_final_values(costep, tmp_path, out):
    write_plan(tmp_path / "plans", "model,rate,step,stop\node.fmu,0.5|1,0.25|0.5,2\n")
    assert "4 runs: 4 passed" in costep("sweep", "plans/plan.csv", "-o", "out", "-j3").stderr
    rows = summary_of(out).values()
    assert len(rows) == 4
    for row in rows:
        rate, step = float(row["rate"]), float(row["step"])
        assert (row["status"], row["row"], row["end_s"]) == ("passed", "2", "2")
        assert float(row["steps"]) == 2 / step
        assert float(row["final:x"]) == (1 - rate * step) ** (2 / step)  # Euler's method.
        assert float(row["wall_s"]) > 0
    assert {path.name for path in out.iterdir()} == {
        *(".lock", "costep-sweep.json", "junit.xml", "runs", "summary.csv")
    }


def test_a_run_gives_what_the_command_gives(costep, sweep, tmp_path, out, views):
    for name in ("RoomHeating.mo", "morning.csv"):
        shutil.copy(ROOT / "examples/logic" / name, tmp_path)
    commands = {
        "logic": "RoomHeating.mo -i morning.csv --set k=2 --step 60 --scan --record y*",
        "chain": "traffic.fmu sensor.fmu --stop 0.2",
        "trace": "sensor.fmu -i OSMPSensorViewIn=drive.osi",
        "exchange": "ode.fmu --set rate=1 --interface me --solver euler --start 1",
    }
    sweep(
        "name,model,model 2,input,k,step,scan,record,stop,rate,interface,solver,start,result\n"
        "logic,RoomHeating.mo,,morning.csv,2,60,TRUE,y*\n"
        "chain,traffic.fmu,sensor.fmu,,,,,,0.2,,,,,osi + html\n"
        "trace,sensor.fmu,,OSMPSensorViewIn=drive.osi\n"
        "exchange,ode.fmu,,,,,,,,1,me,euler,1\n"
    )
    for name, command in commands.items():
        alone = costep("run", *command.split(), "-o", "-").stdout
        assert (out / "runs" / name / "result.csv").read_text() == alone
    results = {str(path.relative_to(out / "runs")) for path in out.glob("runs/*/result.[hmo]*")}
    assert results == {"chain/result.osi", "chain/result.html", "trace/result.mcap"}


def test_a_crash_or_a_hang_costs_one_run(sweep, out):
    sweep(
        "name,model,fault,stop,timeout,isolate\n"
        "{fault},faulty.fmu,segfault|abort|exit|error|none,0.1\n"
        "hang,faulty.fmu,hang,0.1,0.2\n"
        "isolated,faulty.fmu,segfault,0.1,,always\n",
        "-j1",
        status=1,
    )
    rows = summary_of(out)
    for name, status, cause in [
        ("segfault", "crashed", "SIGSEGV"),
        ("abort", "crashed", "SIGABRT"),
        ("exit", "crashed", "status 3"),
        ("error", "failed", "fmi2DoStep returned Error"),
        ("none", "passed", ""),
        ("hang", "timeout", "longer than 0.2 s"),
        ("isolated", "failed", "SIGSEGV"),
    ]:
        assert rows[name]["status"] == status
        assert cause in rows[name]["cause"]
    assert "failing as asked" in (out / "runs/error/log.txt").read_text()
    assert not (out / "runs/segfault/result.csv").exists()

    (suite,) = junitparser.JUnitXml.fromfile(str(out / "junit.xml"))
    assert (suite.name, suite.tests, suite.failures, suite.errors) == ("plan", 7, 2, 4)
    assert [case.name for case in suite if case.is_passed] == ["none"]
    (result,) = next(case.result for case in suite if case.name == "error")
    assert isinstance(result, junitparser.Failure)
    assert "failing as asked" in result.text


def test_references_give_verdicts(costep, sweep, tmp_path, out, views):
    (tmp_path / "1.csv").write_text("time,x\n0,1\n0.5,0.5\n1,0.25\n")
    (tmp_path / "0.5.csv").write_text("time,x\n0,1\n0.5,0.7\n1,0.6\n")  # Off by 0.05 at most.
    sweep(
        "name,model,rate,stop,atol,reference,input,fault\n"
        "r,ode.fmu,1|0.5,1,0.01|0.06,{rate}.csv\n"
        "trace,faulty.fmu,,,,drive.osi,drive.osi\n",
        status=1,
    )
    rows = summary_of(out)
    assert {name: row["verdict"] for name, row in rows.items()} == {
        "r_rate=1_atol=0.01": "agrees",
        "r_rate=1_atol=0.06": "agrees",
        "r_rate=0.5_atol=0.01": "differs",
        "r_rate=0.5_atol=0.06": "agrees",
        "trace": "agrees",
    }
    assert rows["r_rate=0.5_atol=0.01"]["cause"].startswith("x leaves the funnel")


def test_text_stays_text(sweep, tmp_path, out):
    text = '=1+1,"a"\n<b>&|\x1b\uffff'
    cell = '"\\' + text.replace('"', '""') + '"'
    (tmp_path / "r.csv").write_text('time,"-<]]>\x01&"\n0,1\n')
    plan = f"name,model,string_parameter,reference,note\n@<&\"',types.fmu,{cell},r.csv,+cmd\n"
    sweep(plan, status=1)
    ((name, row),) = summary_of(out).items()
    assert name == "'@<&\"'"
    assert (row["final:string_echo"], row["note"]) == ("'" + text, "'+cmd")
    assert row["cause"].startswith("'-<]]>")
    ((case,),) = junitparser.JUnitXml.fromfile(str(out / "junit.xml"))
    assert case.name == "@<&\"'"
    assert case.result[0].message.startswith("-<]]>\\x01&")


def test_a_value_cannot_lead_a_run_out_of_its_folder_or_start_a_command(sweep, tmp_path, out):
    values = ["../../up", "-rf $(touch x);`touch x`", "%n\x1b*?"]
    sweep(f"name,model,string_parameter\nr,types.fmu,{'|'.join(values)}\n")
    assert [row["final:string_echo"].lstrip("'") for row in summary_of(out).values()] == values
    assert {path.name.removeprefix("r_string_parameter=") for path in out.glob("runs/*")} == {
        *(".._.._up", "-rf___touch_x___touch_x_", "%n___")
    }
    assert not list(tmp_path.rglob("x"))


def test_a_second_call_does_only_what_has_changed(sweep, tmp_path, out):
    table = tmp_path / "u.csv"
    table.write_text("time,u\n0,1\n")
    plan = "name,model,rate,input\na,ode.fmu,1|2\nb,ode.fmu,3,u.csv\nc,ode.fmu,4\n"
    assert sweep(plan) == {"a_rate=1", "a_rate=2", "b", "c"}
    summary = (out / "summary.csv").read_text()
    assert sweep() == set()
    assert (out / "summary.csv").read_text() == summary

    assert sweep(plan.replace("1|2", "0|1|2").replace(",4", ",5")) == {"a_rate=0", "c"}
    table.touch()
    assert sweep() == set()
    times = table.stat()
    table.write_text("time,u\n0,2\n")
    os.utime(table, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert sweep() == {"b"}
    os.truncate(out / "runs/b/result.csv", 5)
    (out / "runs/c/outcome.json").write_text("{")
    assert sweep() == {"b", "c"}
    assert sweep("rate,name,model,note\n5,c,ode.fmu,columns moved\n") == set()
    assert list(summary_of(out)) == ["c"]
    assert (out / "runs/b/result.csv").exists()
    assert sweep(None, "--redo=all") == {"c"}


def test_failures_are_kept_until_asked_for(sweep):
    plan = "name,model,fault,stop,timeout\n{fault},faulty.fmu,none|error,0.1\nh,faulty.fmu,hang,1,"
    assert sweep(plan + "0.1", status=1) == {"none", "error", "h"}
    assert sweep(status=1) == set()
    assert sweep(plan + "0.15", status=1) == {"h"}
    assert sweep(None, "--redo=failed", status=1) == {"error", "h"}


def test_files_behind_a_system_or_a_class_count_too(sweep, tmp_path):
    (tmp_path / "lib").mkdir()
    logic = (ROOT / "examples/logic/RoomHeating.mo").read_text()
    (tmp_path / "lib/RoomHeating.mo").write_text(logic)
    (tmp_path / "my room.mo").write_text(logic)
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/s.ssd").write_text(
        '<SystemStructureDescription xmlns="http://ssp-standard.org/SSP1/SystemStructureDescription"'
        ' version="1.0" name="s"><System name="s"><Elements>'
        '<Component name="c" source="../my%20room.mo"/></Elements></System>'
        "</SystemStructureDescription>"
    )
    plan = "name,model,library\nclass,RoomHeating,lib\nsystem,sub/s.ssd\nother,ode.fmu\n"
    assert len(sweep(plan)) == 3
    (tmp_path / "lib/RoomHeating.mo").write_text(logic.replace("294.15", "295.15"))
    assert sweep() == {"class"}
    (tmp_path / "my room.mo").write_text(logic.replace("294.15", "295.15"))
    assert "system" in sweep()
    (tmp_path / "Beside").mkdir()
    (tmp_path / "Beside/package.mo").write_text("package Beside end Beside;")
    assert "system" in sweep()
    (tmp_path / "unrelated.csv").write_text("time\n0\n")
    assert sweep() == set()


def test_an_input_that_turns_out_bad_is_an_error_and_is_tried_again(sweep, tmp_path, out, views):
    (tmp_path / "r.csv").write_text("time,x\n1,1\n0,1\n")
    assert sweep("model,reference\node.fmu,r.csv\n", status=2) == {"run1"}
    assert statuses_of(out) == {"run1": "error"}
    assert sweep(status=2) == {"run1"}


HANGING = (
    "name,model,fault,stop,isolate\nquick,faulty.fmu,none,0.1\nh,faulty.fmu,hang,1,never|always\n"
)


def wait_for_hangs(out):
    wait_until(lambda: (out / "runs/quick").exists() and len(under_way(out)) == 2)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_a_sweep_that_is_stopped_leaves_no_child_and_resumes(sweep, tmp_path, out, number):
    write_plan(tmp_path, HANGING)
    with background_sweep(tmp_path, "-j2") as process:
        wait_for_hangs(out)
        wait_until(lambda: len(descendants_of(process.pid)) == 5)  # Keepers, runs and one model.
        children = descendants_of(process.pid)
        os.killpg(process.pid, number)
        assert process.wait(60) == (130 if number == signal.SIGINT else -number)
        wait_for_end(children)
    assert [path.name for path in (out / "runs").iterdir()] == ["quick"]
    assert not [*out.rglob("*.partial"), *(tmp_path / "tmp").iterdir()]
    assert statuses_of(out)["h_isolate=never"] == "unfinished"
    assert junitparser.JUnitXml.fromfile(str(out / "junit.xml")).errors >= 2
    assert sweep(None, "--timeout=0.2", status=1) == {"h_isolate=never", "h_isolate=always"}


def test_kills_at_any_moment_lose_nothing_that_was_finished(sweep, tmp_path, out):
    write_plan(tmp_path, "model,rate,step,stop\node.fmu,1..40,0.5,1\n")
    for wanted in (0, 1, 10, 20):
        with background_sweep(tmp_path, "-j2") as process:
            wait_until(lambda: out.exists() and len(list(out.glob("runs/*"))) >= wanted)  # noqa: B023
            children = descendants_of(process.pid)
        wait_for_end([process.pid, *children])
    finished = identities_of(out)
    assert not sweep() & finished.keys()
    finals = [float(row["final:x"]) for row in summary_of(out).values()]
    assert finals == [(1 - rate / 2) ** 2 for rate in range(1, 41)]


def test_two_sweeps_cannot_write_one_folder(costep, tmp_path, out):
    write_plan(tmp_path, HANGING)
    with background_sweep(tmp_path, "-j2"):
        wait_for_hangs(out)
        assert "another sweep" in costep("sweep", "plan.csv", "-o", "out", status=2).stderr
        assert len(under_way(out)) == 2


def test_a_folder_of_others_or_of_a_later_release_is_left_alone(costep, tmp_path, out):
    write_plan(tmp_path, "model\node.fmu\n")
    (out / "work").mkdir(parents=True)
    assert "no sweep's folder" in costep("sweep", "plan.csv", "-o", "out", status=2).stderr
    (out / "costep-sweep.json").write_text('{"version": 2}')
    assert "needs a newer costep" in costep("sweep", "plan.csv", "-o", "out", status=2).stderr
    assert sorted(path.name for path in out.iterdir()) == ["costep-sweep.json", "work"]


def test_a_folder_of_version_1_is_resumed(costep, tmp_path):
    stored = ROOT / "tests/sweeps/version-1"
    shutil.copytree(stored, tmp_path / "copy", copy_function=shutil.copyfile)
    env = {"MODELICAPATH": ""}
    result = costep("sweep", "copy/plan.csv", "-o", "copy/results", status=1, env=env)
    assert "2 runs: 1 passed, 1 failed (2 kept from before)" in result.stderr
    now = summary_of(tmp_path / "copy/results")
    for name, row in summary_of(stored / "results").items():
        assert row.items() <= now[name].items()
