"""Models in processes of their own, models that fail, and runs that are cut short."""

import os
import signal
import subprocess
import time

import pytest
from models import fmu, is_alive, rows_of
from trace_files import broken_rules, framed, read_mcap, read_osi, scene

FAULTS = {
    "segfault": "crashed with signal 11, SIGSEGV",
    "abort": "SIGABRT",
    "exit": "exited with status 3",
    "hang": "hung: no answer within the timeout of 2 s",
    "bad_pointer": "bad pointer: OSMPSensorViewOut",
    "negative_size": "bad pointer: OSMPSensorViewOut",
    "error": "DoStep returned Error",
    "fatal": "DoStep returned Fatal",
    "discard": "DoStep returned Discard",
}
SURVIVABLE = ["bad_pointer", "negative_size", "error", "fatal", "discard"]


def process_ids(row):
    return [value for name, value in row.items() if name.endswith("process_id")]


def test_two_fmus_on_a_shared_protobuf_just_run(costep, tmp_path, views):
    models = [fmu("strict"), fmu("protobuf_a"), fmu("protobuf_b"), fmu("protobuf_a")]
    costep("run", *models, "-i", "drive.osi", "-o", "out.osi", "-o", "out.csv")
    assert read_osi(tmp_path / "out.osi") == views
    host, first, second, third = process_ids(rows_of(tmp_path / "out.csv")[-1])
    assert host == first
    assert len({first, second, third}) == 3


def test_without_isolation_they_abort_and_the_message_says_what_to_do(costep, views):
    models = [fmu("protobuf_a"), fmu("protobuf_b")]
    message = costep("run", *models, "-i", "drive.osi", "--isolate=never", status=1).stderr
    assert "SIGABRT; run with --isolate always" in message


@pytest.mark.parametrize("version", [2, 3])
def test_a_once_per_process_fmu_can_run_twice(costep, table, version):
    twice = [fmu("once", version)] * 2
    assert len(set(process_ids(table(*twice)[-1]))) == 2
    costep("run", *twice, "--isolate=never", status=1)


def run_with_fault(costep, tmp_path, views, version, fault, *options):
    models = [fmu("strict"), fmu("faulty", version), fmu("strict", 3)]
    settings = [f"--set=fault={fault}", "--set=fault_time=0.45"]
    outputs = ["-o", "out.mcap", "-o", "out.osi", "-o", "out.csv"]
    message = costep(
        "run", *models, "-i", "drive.osi", *settings, *outputs, *options, status=1
    ).stderr
    complaint = next(line for line in message.splitlines() if "faulty failed at t = 0.4 s" in line)
    assert FAULTS[fault] in complaint
    assert "strict: terminated at 0.5" in message
    assert "strict_2: terminated at 0.4" in message
    assert "violation" not in message
    assert read_osi(tmp_path / "out.osi") == views[:4]
    assert broken_rules(costep, "out.mcap") == set()
    assert not any(map(is_alive, process_ids(rows_of(tmp_path / "out.csv")[-1])))


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("fault", FAULTS)
def test_an_isolated_model_fails_alone(costep, tmp_path, views, version, fault):
    option = "--timeout=2" if fault == "hang" else "--isolate=always"
    run_with_fault(costep, tmp_path, views, version, fault, option)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("fault", SURVIVABLE)
def test_some_faults_need_no_isolation(costep, tmp_path, views, version, fault):
    run_with_fault(costep, tmp_path, views, version, fault)


@pytest.mark.parametrize("fault", ["segfault", "exit"])
def test_a_crash_in_the_process_leaves_the_older_output(costep, tmp_path, fault):
    (tmp_path / "out.csv").write_text("older")
    result = costep("run", fmu("faulty"), f"--set=fault={fault}", "-o", "out.csv", status=1)
    assert "--isolate always" in result.stderr
    assert (tmp_path / "out.csv").read_text() == "older"


@pytest.mark.parametrize("fault", ["segfault", "error"])
def test_a_failure_before_the_first_step_replaces_nothing(costep, tmp_path, fault):
    (tmp_path / "out.mcap").write_text("older")
    options = [f"--set=fault={fault}", "--set=fault_time=-1", "--isolate=always"]
    result = costep("run", fmu("faulty"), *options, "-o", "out.mcap", status=1)
    assert "faulty failed while initialising" in result.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.mcap", "older")]


def test_messages_of_growing_size_cross_between_processes(costep, tmp_path):
    payloads = []
    for i, size in enumerate([10, 100_000, 20_000_000, 50]):
        view = scene("SensorView", i)
        view.camera_sensor_view.add().image_data = bytes([i]) * size
        payloads.append(view.SerializeToString())
    (tmp_path / "big.osi").write_bytes(framed(payloads))
    costep(
        "run", fmu("strict"), fmu("strict", 3), "--isolate=always", "-i", "big.osi", "-o", "out.osi"
    )
    assert read_osi(tmp_path / "out.osi") == payloads


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def endless(build, tmp_path):
    """Starts a run, as a shell would in a group of its own, and waits for its first rows."""
    started = []

    def start(*arguments):
        (tmp_path / "temporary").mkdir()
        process = subprocess.Popen(
            [build / "costep", "run", *arguments, "--stop=1e7", "-o", "out.mcap", "-o", "out.csv"],
            cwd=tmp_path,
            env={**os.environ, "TMPDIR": str(tmp_path / "temporary")},
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        growing = tmp_path / "out.csv.partial"
        wait_until(lambda: growing.exists() and growing.read_text().count("\n") > 1)
        return process, process_ids(rows_of(growing)[0])

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_leaves_a_valid_file_and_nothing_else(costep, endless, tmp_path, isolation, stop):
    process, models = endless(fmu("traffic"), fmu("strict"), isolation)
    os.killpg(process.pid, stop)
    message = process.communicate(timeout=60)[1]
    assert process.returncode == 128 + stop
    assert "strict: terminated at" in message
    assert "strict.OSMPSensorViewOut" in read_mcap(tmp_path / "out.mcap").topics
    assert broken_rules(costep, "out.mcap") == set()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["out.csv", "out.mcap", "temporary"]
    assert not any(map(is_alive, models))


HANGING = [
    fmu("traffic"),
    fmu("faulty"),
    "--set=fault=hang",
    "--set=fault_time=0.05",
    "--isolate=always",
]


def test_ctrl_c_ends_a_hanging_model(endless, tmp_path):
    process, models = endless(*HANGING)
    os.killpg(process.pid, signal.SIGINT)
    process.communicate(timeout=60)
    assert process.returncode == 130
    assert "faulty.OSMPSensorViewOut" in read_mcap(tmp_path / "out.mcap").topics
    assert not any(map(is_alive, models))


def test_no_model_outlives_a_killed_host(endless):
    process, models = endless(*HANGING)
    assert all(map(is_alive, models))
    process.kill()
    wait_until(lambda: not any(map(is_alive, models)))


def test_a_closed_pipe_ends_the_run_quietly(build, tmp_path):
    command = [build / "costep", "run", fmu("events"), "--stop=1e7", "-o", "-"]
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == -signal.SIGPIPE
    assert not list(tmp_path.iterdir())


def test_a_stack_overflow_on_another_thread_is_reported_and_tidied_up(costep, views):
    models = [fmu("faulty"), fmu("faulty"), "--set=faulty.fault=overflow", "--threads=2"]
    inputs = [
        "-i",
        "faulty.OSMPSensorViewIn=drive.osi",
        "-i",
        "faulty_2.OSMPSensorViewIn=drive.osi",
    ]
    settings = ["--set=faulty_2.fault=overflow", "--step=0.001"]
    assert "SIGSEGV" in costep("run", *models, *inputs, *settings, status=1).stderr


def test_a_model_that_changes_the_working_folder_moves_no_output(costep, tmp_path, views):
    (tmp_path / "elsewhere").mkdir()
    names = ["out.csv", "out.html", "out.mcap"]
    outputs = [f"--output={name}" for name in names]
    costep("run", fmu("faulty"), "--set=fault=chdir", "-i", "drive.osi", *outputs)
    assert sorted(path.name for path in tmp_path.glob("**/out*")) == names
    assert not list((tmp_path / "elsewhere").iterdir())
