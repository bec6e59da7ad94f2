"""Sweeps on a real Dask scheduler and two workers, all on the loopback interface."""

import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
import sys

import pytest
from python_module import IS_SANITIZED, SETTINGS
from sweeps import (
    MEASURED,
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

pytestmark = pytest.mark.xdist_group("cluster")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def env(tmp_path_factory):
    """For a Python that loads the library."""
    settings = SETTINGS | {"COSTEP_PYTHON": sys.executable}
    settings["TMPDIR"] = str(tmp_path_factory.mktemp("dask"))
    if IS_SANITIZED:
        runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True)
        settings |= {"LD_PRELOAD": runtime.strip(), "ASAN_OPTIONS": "detect_leaks=0"}
    return settings


class Cluster:
    def __init__(self, folder, env):
        self.processes = []
        self.folder, self.env = folder, os.environ | env
        self.file = folder / "scheduler.json"

    def start(self, program, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *options]
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            command += ["--scheduler-file", self.file]
            self.processes.append(subprocess.Popen(command, env=self.env, stderr=log))
        return self.processes[-1]

    @property
    def address(self):
        wait_until(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        return json.loads(self.file.read_text())["address"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, env):
    """The tests use it up in their order: first a worker goes, and then the scheduler."""
    made = Cluster(tmp_path_factory.mktemp("cluster"), env)
    try:
        made.scheduler = made.start("scheduler", "--port", "0")
        made.workers = [made.start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        yield made
    finally:
        for process in made.processes:
            process.kill()
            process.wait()


@pytest.fixture
def sweep(tmp_path, cluster, env):
    return lambda: background_sweep(tmp_path, "--scheduler", cluster.address, env=env)


def results_of(folder):
    rows = summary_of(folder).values()
    kept = [{key: cell for key, cell in row.items() if key not in MEASURED} for row in rows]
    files = [path for path in folder.glob("runs/*/result.*") if "faulty" not in path.parent.name]
    return kept, {path.relative_to(folder): path.read_bytes() for path in files}


def test_results_are_the_same_although_a_worker_is_killed(costep, tmp_path, cluster, sweep, views):
    out = tmp_path / "out"
    write_plan(
        tmp_path,
        "name,model,input,range,fault,timeout,result\n"
        "s,sensor.fmu,drive.osi,10..100 step 10,,,osi\n"
        "faulty,faulty.fmu,drive.osi,,segfault|error\n"
        "faulty-hang,faulty.fmu,drive.osi,,hang,1|1.1\n",
    )
    costep("sweep", "plan.csv", "-o", "local", "-j4", status=1)

    def hanging_worker():
        """With its three descendants: a Python, the run's keeper and the run."""
        runs = [(each, descendants_of(each.pid)) for each in cluster.workers]
        return next((pair for pair in runs if len(pair[1]) == 3 and is_paused(pair[1][2])), None)

    # First the command is killed, and the workers must drop its runs, which would hang for long.
    plan = (tmp_path / "plan.csv").read_text()
    write_plan(tmp_path, plan.replace("1|1.1", "600|601"))
    with sweep() as process:
        wait_until(hanging_worker)
        helpers = descendants_of(process.pid)
        process.kill()
        wait_for_end(helpers)
        wait_until(lambda: not any(descendants_of(each.pid) for each in cluster.workers))
    finished = identities_of(out)

    write_plan(tmp_path, plan)
    with sweep() as process:
        victim, orphans = wait_until(hanging_worker)
        victim.kill()
        cluster.workers.remove(victim)
        wait_for_end(orphans)
        assert process.wait(60) == 1, process.stderr.read()
    assert results_of(out) == results_of(tmp_path / "local")
    assert finished.items() <= identities_of(out).items()
    assert not (out / "work").exists()


def is_paused(process_id):
    try:
        with open(f"/proc/{process_id}/stat") as stat:
            return stat.read().rpartition(")")[2].split()[0] == "S"
    except OSError:
        return False


def test_a_scheduler_that_dies_leaves_a_summary(tmp_path, cluster, sweep):
    write_plan(tmp_path, "name,model,fault\n{fault},faulty.fmu,hang\n")
    with sweep() as process:
        wait_until(lambda: under_way(tmp_path / "out"))
        cluster.scheduler.send_signal(signal.SIGKILL)
        assert process.wait(60) == 2
        assert "lost the Dask scheduler" in process.stderr.read()
    assert statuses_of(tmp_path / "out") == {"hang": "unfinished"}


def test_a_scheduler_that_cannot_be_reached_is_named(tmp_path, env):
    write_plan(tmp_path, "model\node.fmu\n")
    with contextlib.ExitStack() as stack:
        silent, closed = (stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in "ab")
        addresses = [f"tcp://127.0.0.1:{each.getsockname()[1]}" for each in (silent, closed)]
        closed.close()
        processes = [
            stack.enter_context(background_sweep(tmp_path, "--scheduler", address, env=env))
            for address in addresses
        ]
        for address, process in zip(addresses, processes, strict=True):
            assert process.wait(60) == 2
            (line,) = process.stderr.read().splitlines()
            assert f"cannot reach the Dask scheduler at {address}" in line
    assert not (tmp_path / "out").exists()


def test_a_python_without_the_package_gets_advice(costep, build, tmp_path):
    write_plan(tmp_path, "model\node.fmu\n")
    (tmp_path / "costep.py").write_text("open('imported', 'w')")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    (tmp_path / "scheduler.json").touch()
    for python, reason in [("bare/bin/python", "No module named"), ("./none", "cannot start")]:
        env = {"COSTEP_PYTHON": python, "PYTHONPATH": ""}
        command = ["sweep", "plan.csv", "-o", "out", "--scheduler", "scheduler.json"]
        message = costep(*command, status=2, env=env).stderr
        assert 'pip install ".[cluster]"' in message
        assert f"{python}: {reason}" in message
    assert not (tmp_path / "imported").exists()

    installed = shutil.copy(build / "costep", tmp_path / "bare/bin")
    outcome = subprocess.run(
        [installed, *command], cwd=tmp_path, env={"PATH": ""}, capture_output=True
    )
    assert b"bare/bin/python3: No module named" in outcome.stderr


# Stands in for the Python that talks to a scheduler, and does each job in two processes at once.
# A third is held back until the file `go` is there, which is after its sweep has ended.
REPEATER = """#!{python}
import ctypes, os, sys, time
from costep import _c
print("ready", flush=True)
(job,) = [bytes.fromhex(line) for line in iter(input, "")]
def perform():
    packed = _c.Bytes(ctypes.cast(job, ctypes.c_void_p), len(job))
    return _c.lib.costep_sweep_perform(packed, None, None)
twins = [os.fork() or os._exit(perform()) for _ in range(2)]
assert [os.waitpid(twin, 0)[1] for twin in twins] == [0, 0]
if late := os.fork():
    os.setpgid(late, late)
else:
    os.closerange(0, 3)
    for _ in range(6000):
        if os.path.exists("go"):
            os.rename("go", f"late-{{perform()}}")
            break
        time.sleep(0.01)
    os._exit(0)
print("done 0", flush=True)
"""


def test_a_job_may_be_done_twice_at_once_but_not_after_its_sweep(costep, tmp_path, env):
    (tmp_path / "repeater").write_text(REPEATER.format(python=sys.executable))
    (tmp_path / "repeater").chmod(0o755)
    write_plan(tmp_path, "model,rate,step\node.fmu,1,1e-5\n")
    costep("sweep", "plan.csv", "-o", "local")
    env = env | {"COSTEP_PYTHON": "./repeater"}
    costep("sweep", "plan.csv", "-o", "out", "--scheduler", "unused", env=env)
    assert results_of(tmp_path / "out") == results_of(tmp_path / "local")

    write_plan(tmp_path, "model,rate\node.fmu,2\n")
    costep("sweep", "plan.csv", "-o", "out")
    newer = identities_of(tmp_path / "out")
    (tmp_path / "go").touch()
    (late,) = wait_until(lambda: list(tmp_path.glob("late-*")))
    assert late.name == "late-3"  # COSTEP_IO
    assert identities_of(tmp_path / "out") == newer
