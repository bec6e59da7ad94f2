"""Whatever Python does with objects, threads and signals, nothing crashes or hangs."""

import copy
import gc
import math
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from models import fmu, rows_of
from python_module import SETTINGS, import_costep
from trace_files import drive, framed, read_mcap, scene

costep = import_costep()
ENDLESS = {"stop": math.inf, "keep": False}


@pytest.fixture
def truth(tmp_path):
    (tmp_path / "drive.osi").write_bytes(framed(drive(frames=1000)))
    return tmp_path / "drive.osi"


def test_a_closed_object_refuses_and_can_be_closed_again(truth, tmp_path):
    uses = {
        costep.Trace(truth): [next, lambda t: t.seek(frame=0), lambda t: t.gather("country_code")],
        costep.Writer(tmp_path / "out.osi"): [lambda w: w.write(scene("GroundTruth", 0))],
        costep.Simulation(fmu("ode")): [lambda s: s.step(), lambda s: s["x"], lambda s: s.time],
    }
    for resource, calls in uses.items():
        with pytest.raises(TypeError, match="cannot be copied"):
            copy.copy(resource)
        resource.close()
        resource.close()
        for call in calls:
            with pytest.raises(costep.UsageError, match="is closed"):
                call(resource)


def test_a_view_outlives_its_array_its_table_and_its_trace(truth):
    ids = costep.gather(truth, {"id": "moving_object.id.value"})["id"][1::2]
    gc.collect()
    costep.gather(truth, "moving_object.base.position.x")
    assert ids.tolist() == [2] * 1000


def test_a_writer_that_is_dropped_says_so_and_leaves_nothing(tmp_path, caplog):
    costep.Writer(tmp_path / "out.osi").write(scene("GroundTruth", 0))
    assert "out.osi: discarded" in caplog.text
    assert not list(tmp_path.iterdir())


def test_threads_share_a_trace_and_a_writer(truth, tmp_path):
    with costep.Trace(truth) as trace, costep.Writer(tmp_path / "out.mcap") as writer:
        pool = ThreadPoolExecutor(4)
        list(pool.map(lambda _: [writer.write(frame) for frame in trace], range(4)))
    assert sorted(read_mcap(tmp_path / "out.mcap").payloads) == sorted(drive(frames=1000))


def test_a_callback_cannot_close_what_is_calling_it():
    holder = []
    model = costep.Simulation(fmu("ode"), progress=lambda _: [m.close() for m in holder], **ENDLESS)
    holder.append(model)
    with model, pytest.raises(costep.UsageError, match="in the middle of another call"):
        model.step(2**62)


def test_progress_is_heard_and_its_exception_stops_the_work(truth, tmp_path):
    def give_up(fraction):
        assert fraction is None or 0 <= fraction <= 1
        raise LookupError

    with pytest.raises(LookupError):
        costep.convert(truth, tmp_path / "out.mcap", progress=give_up)
    assert list(tmp_path.iterdir()) == [truth]


@pytest.fixture
def soon():
    """Gives this process a signal from a thread, which can only run if the GIL is released."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    is_busy = threading.Event()

    def send(number):
        def wait_and_send():
            is_busy.wait()
            time.sleep(0.02)
            signal.pthread_kill(threading.main_thread().ident, number)

        threading.Thread(target=wait_and_send, daemon=True).start()
        return lambda fraction: is_busy.set() if fraction else None

    yield send
    signal.signal(signal.SIGINT, usual)


def test_ctrl_c_ends_a_run_and_keeps_its_recording(tmp_path, soon, capsys):
    options = {"stop": 20, "step": 0.01, "realtime": True, "outputs": tmp_path / "out.csv"}
    with pytest.raises(KeyboardInterrupt):
        costep.run(fmu("ode"), progress=soon(signal.SIGINT), **options)
    assert 1 < len(rows_of(tmp_path / "out.csv")) < 1000
    assert capsys.readouterr().err == ""


def test_the_exception_of_any_signal_handler_comes_through(soon):
    usual = signal.signal(signal.SIGUSR1, lambda *_: sys.exit(7))
    try:
        with pytest.raises(SystemExit, match="7"):
            costep.run(fmu("ode"), stop=20, realtime=True, progress=soon(signal.SIGUSR1))
    finally:
        signal.signal(signal.SIGUSR1, usual)


def test_ctrl_c_ends_a_run_on_another_thread(soon):
    options = {"stop": 20, "step": 0.01, "realtime": True, "progress": soon(signal.SIGINT)}
    pool = ThreadPoolExecutor()
    job = pool.submit(costep.run, fmu("ode"), **options)
    with pytest.raises(KeyboardInterrupt), pool:
        job.result()
    assert isinstance(job.exception(), KeyboardInterrupt)
    with ThreadPoolExecutor() as pool:
        assert pool.submit(costep.run, fmu("ode")).result().steps == 4


def run_script(folder, text):
    (folder / "temporary").mkdir()
    start = "import costep, math, os, signal, sys, threading, time\nmodel = sys.argv[1]\n"
    outcome = subprocess.run(
        [sys.executable, "-c", start + text, fmu("ode")],
        cwd=folder,
        env=os.environ | SETTINGS | {"TMPDIR": str(folder / "temporary")},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert not list((folder / "temporary").iterdir())
    return outcome


BACKGROUND = """
simulation = costep.Simulation(model, stop=math.inf, keep=False)
threading.Thread(target=simulation.step, args=[2**62], daemon={daemon}).start()
time.sleep(0.1)
"""


def test_python_ends_cleanly_while_a_daemon_thread_is_in_a_call(tmp_path):
    outcome = run_script(tmp_path, BACKGROUND.format(daemon=True))
    assert (outcome.returncode, outcome.stderr) == (0, "")


def test_ctrl_c_that_ends_the_main_thread_ends_the_others(tmp_path):
    outcome = run_script(tmp_path, BACKGROUND.format(daemon=False) + "raise KeyboardInterrupt")
    assert outcome.returncode == -signal.SIGINT


def test_a_forked_child_leaves_its_parents_objects_alone(tmp_path):
    script = """
with costep.Simulation(model, outputs="out.csv") as simulation:
    if os.fork() == 0:
        simulation.step()
    os.wait()
    simulation.step(4)
"""
    outcome = run_script(tmp_path, script)
    assert "belongs to the process that opened it" in outcome.stderr
    assert (outcome.returncode, len(rows_of(tmp_path / "out.csv"))) == (0, 5)
