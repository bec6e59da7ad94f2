"""What a run leaves after SIGKILL, held against the diary that the `witness` FMU keeps."""

import os
import random
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from models import BUILD, fmu, is_alive, rows_of
from osi3.osi_sensorview_pb2 import SensorView
from trace_files import read_osi

OUTPUTS = ["out.csv", "out.osi", "out.txth", "out.mcap", "out.html"]
SECOND_NS = 10**9


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@dataclass
class Victim:
    """A run of `count` witnesses in a folder of its own. The first is recorded."""

    folder: Path
    options: list
    count: int = 1
    killed_ns: int = 0

    def start(self):
        (self.folder / "temporary").mkdir(parents=True)
        port = {"out.csv": "witness.count"}
        outputs = [f"-o{port.get(name, 'witness.OSMPSensorViewOut')}={name}" for name in OUTPUTS]
        self.process = subprocess.Popen(
            [BUILD / "costep", "run", *[fmu("witness")] * self.count, *self.options, *outputs],
            cwd=self.folder,
            env={**os.environ, "TMPDIR": str(self.folder / "temporary")},
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        return self

    def diary(self, kind):
        path = self.folder / "diary.txt"
        lines = path.read_text().split("\n")[:-1] if path.exists() else []
        return [(int(n), int(ns)) for what, n, ns in map(str.split, lines) if what == kind]

    def kill(self, with_group=False):
        self.killed_ns = time.monotonic_ns()
        (os.killpg if with_group else os.kill)(self.process.pid, 9)
        self.process.wait()

    def assert_nothing_lives_on(self):
        wait_until(lambda: not any(is_alive(process) for process, _ in self.diary("process")))
        wait_until(lambda: not list((self.folder / "temporary").iterdir()))

    def recovered(self, name):
        """The numbers of the steps that `recover` finds of an output."""
        whole, partial = self.folder / name, self.folder / f"{name}.partial"
        saved = self.folder / ("saved.csv" if name == "out.csv" else "saved.osi")
        command = [BUILD / "costep", "recover", partial if partial.exists() else whole, saved]
        result = subprocess.run(command, capture_output=True, text=True)
        if result.returncode not in (0, 3):
            return []
        if name == "out.csv":
            return [int(list(row.values())[1]) for row in rows_of(saved)][1:]
        return [SensorView.FromString(view).timestamp.seconds for view in read_osi(saved)]

    def assert_only_the_last_second_is_lost(self):
        steps = self.diary("step")
        owed = max((done for done, ns in steps if ns < self.killed_ns - SECOND_NS), default=0)
        for name in OUTPUTS:
            if not (name == "out.html" and (self.folder / name).exists()):
                found = self.recovered(name)
                assert found == list(range(1, len(found) + 1)), name
                assert len(found) >= owed, name
        return owed


def of_each(count, **settings):
    names = ["witness", "witness_2"][:count]
    return [f"--set={name}.{key}={value}" for name in names for key, value in settings.items()]


@pytest.fixture
def victims(tmp_path):
    """Starts runs side by side, since most of the time is spent waiting."""
    started = []

    def start(*options, count=1):
        started.append(Victim(tmp_path / str(len(started)), ["--stop=1e9", *options], count))
        return started[-1].start()

    yield start
    for victim in started:
        victim.process.kill()
        victim.process.wait()


def test_all_but_the_last_second_is_recovered_and_nothing_lives_on(victims):
    hanging = of_each(1, last_step=777, has_family=1)
    slow = of_each(2, nap_us=20000, has_family=1)
    runs = [
        victims(*hanging, "--isolate=never", "--compression=zstd"),
        victims(*hanging, "--isolate=always", "--compression=lz4"),
        victims(*slow, "--isolate=never", "--threads=2", "--compression=none", count=2),
    ]
    for victim, steps in zip(runs, [777, 777, 5], strict=True):
        wait_until(lambda: any(done >= steps for done, _ in victim.diary("step")))  # noqa: B023
    time.sleep(1.05)
    for victim in runs:
        assert [is_alive(id) for id, _ in victim.diary("process")] == [True] * 3 * victim.count
        victim.kill()
    for victim, steps in zip(runs, [777, 777, 5], strict=True):
        victim.assert_nothing_lives_on()
        assert victim.assert_only_the_last_second_is_lost() >= steps


def test_a_kill_of_the_whole_group_at_the_start_leaves_no_temporary_file(victims, isolation):
    moments = random.Random(1)
    for _ in range(4):
        victim = victims(isolation, *of_each(1, last_step=100))
        temporary = victim.folder / "temporary"
        wait_until(lambda: list(temporary.glob("*/*")))  # noqa: B023
        time.sleep(moments.uniform(0, 0.01))
        victim.kill(with_group=True)
        victim.assert_nothing_lives_on()


TABLE = b'time,note\n0,plain\n1,"two\nlines, ""quoted"""\n2,3.25\n'


@pytest.mark.parametrize(("size", "kept"), [(10, 10), (26, 18), (43, 18), (49, 44), (51, 51)])
def test_a_cut_table_keeps_its_whole_rows(costep, tmp_path, size, kept):
    (tmp_path / "out.csv.partial").write_bytes(TABLE[:size])
    costep("recover", "out.csv.partial", "out.csv", status=0 if size == kept else 3)
    assert (tmp_path / "out.csv").read_bytes() == TABLE[:kept]
    assert (tmp_path / "out.csv.partial").read_bytes() == TABLE[:size]


@pytest.mark.parametrize("slip", ["out.html", "out.typo", "absent/b.csv", "absent/b.html", "d.csv"])
def test_a_mistyped_run_leaves_partial_files_alone(costep, tmp_path, slip):
    kept = [tmp_path / "out.html.partial", tmp_path / "out.csv.partial"]
    for path in kept:
        path.write_bytes(TABLE)
    (tmp_path / "d.csv").mkdir()
    result = costep("run", fmu("traffic"), "-o", "out.html", "-o", "out.csv", "-o", slip, status=2)
    assert slip in result.stderr
    assert [path.read_bytes() for path in kept] == [TABLE, TABLE]


def test_only_a_table_is_recovered_as_one(costep, tmp_path, views):
    assert ".mcap" in costep("recover", "drive.osi", "out.csv", status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["drive.osi"]


@pytest.mark.parametrize("option", ["--from=1", "--to=1", "--topic=a"])
def test_a_table_is_recovered_only_whole(costep, tmp_path, option):
    (tmp_path / "in.csv").write_bytes(TABLE)
    assert "recovered whole" in costep("recover", "in.csv", "out.csv", option, status=2).stderr
