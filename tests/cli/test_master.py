"""The order of models, loops, steps of their own, threads and the wall clock."""

import random
import shutil
import time
from itertools import pairwise

import pytest
from mcap.reader import make_reader
from models import BUILD, fmu, numbers
from trace_files import drive, framed

STAGE = BUILD / "tests" / "kit" / "stage.fmi2.fmu"


@pytest.fixture
def stages(tmp_path):
    """Copies of the model y = gain * u + offset, under these names."""
    return lambda *names: [shutil.copy(STAGE, tmp_path / f"{name}.fmu") for name in names]


def options(flag, *values):
    return [f"--{flag}={value}" for value in values]


def payloads(path):
    found = {}
    with path.open("rb") as stream:
        for _, channel, message in make_reader(stream).iter_messages(log_time_order=False):
            found.setdefault(channel.topic, []).append(message.data)
    return found


@pytest.mark.parametrize("seed", range(3))
def test_a_value_crosses_a_chain_in_one_step_whatever_the_order_given(table, stages, seed):
    names = list("abcdef")
    links = [f"{to}.u={source}.y" for source, to in pairwise(names[1:])]
    settings = [f"{name}.gain=2" for name in names]
    random.Random(seed).shuffle(names)
    rows = table(
        *stages(*names),
        *options("connect", "b.u=a.began", *links),
        *options("set", *settings),
        "--step=1",
        "--stop=4",
    )
    assert numbers(rows, "f.y") == [0, 0, 32, 64, 96]


def test_the_link_that_leads_back_in_a_loop_is_one_step_late(table, stages, isolation):
    rows = table(
        *stages("after", "a", "b"),
        *options("connect", "b.u=a.y", "a.u=b.y", "after.u=b.y"),
        *options("set", "a.offset=1", "b.gain=2", "a.u=10"),
        *("--step=1", "--stop=2", isolation),
    )
    assert numbers(rows, "a.y") == [11, 23, 47]
    assert numbers(rows, "b.y") == numbers(rows, "after.y") == [22, 46, 94]


def test_a_model_may_feed_itself(table):
    rows = table(STAGE, "--connect=u=y", "--set=offset=1", "--step=1", "--stop=3")
    assert numbers(rows, "y") == [1, 2, 3, 4]


def test_each_model_keeps_its_own_grid_and_never_sees_the_future(table, stages):
    rows = table(
        *stages("slow", "fast", "odd"),
        *options("model-step", "slow=0.3", "fast=0.025", "odd=0.07"),
        *options("connect", "fast.u=slow.began", "odd.u=fast.began"),
        *("--step=0.1", "--stop=0.7"),
    )
    assert numbers(rows, "time") == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert numbers(rows, "slow.steps") == [0, 0, 0, 1, 1, 1, 2, 3]
    assert numbers(rows, "slow.size")[-1] == pytest.approx(0.1)
    assert numbers(rows, "fast.steps") == [4 * step for step in range(8)]
    assert numbers(rows, "fast.y") == [0, 0, 0, 0, 0, 0, 0.3, 0.6]
    assert numbers(rows, "odd.steps") == [0, 1, 2, 4, 5, 7, 8, 10]
    # At 0.07 the last step of `fast` was the one from 0.025 to 0.05.
    assert numbers(rows, "odd.y")[:4] == [0, 0.025, 0.1, 0.25]


def test_a_slow_model_gets_the_table_as_it_was_when_its_step_began(table, stages, tmp_path):
    (tmp_path / "in.csv").write_text("time,slow.u,fast.u\n0,0,0\n8,80,80\n")
    rows = table(*stages("slow", "fast"), "-i", "in.csv", "--model-step=slow=4", "--step=1")
    assert numbers(rows, "fast.y") == [0, 0, 10, 20, 30, 40, 50, 60, 70]
    assert numbers(rows, "slow.y") == [0] * 8 + [40]


@pytest.mark.parametrize("version", [2, 3])
def test_a_slow_model_gets_the_frame_that_was_there_when_its_step_began(
    costep, tmp_path, views, version
):
    model = fmu("passthrough", version)
    costep("run", model, "-i", "drive.osi", "--model-step=passthrough=0.3", "-o", "out.mcap")
    assert payloads(tmp_path / "out.mcap")["passthrough.OSMPSensorViewOut"] == views[:9:3]


@pytest.mark.parametrize("steps", [(0.1, 0.3), (0.3, 0.1), (0.07, 0.11)])
@pytest.mark.parametrize("versions", [(2, 2), (2, 3), (3, 2)])
def test_buffers_stay_alive_across_different_rates(costep, tmp_path, steps, versions):
    """The strict model poisons each buffer the moment that its lifetime ends."""
    frames = drive("SensorView", 30)
    (tmp_path / "drive.osi").write_bytes(framed(frames))
    rates = options("model-step", f"strict={steps[0]}", f"strict_2={steps[1]}")
    models = [*(fmu("strict", version) for version in versions), "--record=*.input_sum"]
    for how in ("never", "always"):
        costep("run", *models, "-i", "drive.osi", *rates, f"--isolate={how}", "-o", f"{how}.mcap")
    found = payloads(tmp_path / "never.mcap")
    assert found == payloads(tmp_path / "always.mcap")
    last = [frames.index(payload) for payload in found["strict_2.OSMPSensorViewOut"]]
    assert last == sorted(last)
    assert last[-1] >= 24


def test_messages_follow_the_links_and_not_the_order_given(costep, tmp_path, isolation):
    models = [fmu("strict", 2), fmu("passthrough", 3), fmu("traffic", 2)]
    links = options(
        "connect",
        "strict.OSMPSensorViewIn=passthrough.OSMPSensorViewOut",
        "passthrough.OSMPSensorViewIn=traffic.OSMPSensorViewOut",
    )
    costep("run", *models, *links, "--stop=0.2", "--step=0.02", isolation, "-o", "out.mcap")
    found = payloads(tmp_path / "out.mcap")
    assert found["strict.OSMPSensorViewOut"] == found["traffic.OSMPSensorViewOut"]


def test_instances_do_not_meet_in_global_variables(table):
    model = STAGE.with_name("counter.fmi2.fmu")
    rows = table(model, model, "--step=1", "--stop=2")
    assert numbers(rows, "counter.steps") == numbers(rows, "counter_2.steps") == [0, 1, 2]


def test_instances_of_one_library_keep_their_own_parameters(table, isolation):
    settings = options("set", "stage.offset=1", "stage_2.offset=2", "stage_3.offset=3")
    last = table(STAGE, STAGE, STAGE, *settings, "--step=1", isolation)[-1]
    assert (last["stage.y"], last["stage_2.y"], last["stage_3.y"]) == ("1", "2", "3")


def wide_system(stages):
    names = [f"m{index}" for index in range(4)]
    return [
        *stages("source", *names),
        *options("connect", *(f"{name}.u=source.began" for name in names), "source.u=m3.y"),
        *options("set", *(f"{name}.nap=0.001" for name in names)),
        *options("set", *(f"{name}.gain={index}" for index, name in enumerate(names))),
        *("--step=0.1", "--stop=3"),
    ]


def test_heavy_independent_models_share_threads(table, stages):
    for threads, has_moved in (1, False), (3, True):
        last = table(*wide_system(stages), f"--threads={threads}")[-1]
        assert any(last[f"m{index}.has_moved"] == "1" for index in range(4)) == has_moved


def test_threads_and_isolation_do_not_change_a_byte(costep, stages, tmp_path):
    results = set()
    for way in ["--threads=1"], ["--threads=3"], ["--threads=3", "--isolate=always"]:
        costep("run", *wide_system(stages), *way, "--record=*.y", "-o", "r.csv", "-o", "r.mcap")
        results.add(((tmp_path / "r.csv").read_bytes(), (tmp_path / "r.mcap").read_bytes()))
    assert len(results) == 1


@pytest.mark.parametrize("threads", [1, 3])
def test_a_failure_on_any_thread_names_its_model(costep, stages, tmp_path, threads):
    arguments = [*wide_system(stages), "--set=m2.gain=-1", f"--threads={threads}"]
    result = costep("run", *arguments, "-o", "r.csv", status=1)
    assert "m2 failed at t = 1.9 s" in result.stderr
    assert (tmp_path / "r.csv").read_text().splitlines()[-1].startswith("1.9,")


def test_realtime_does_not_end_early(costep):
    began = time.monotonic()
    costep("run", STAGE, "--realtime", "--start=100", "--stop=100.4", "--step=0.1")
    assert time.monotonic() - began >= 0.4


def test_realtime_says_when_it_cannot_keep_up(costep):
    result = costep("run", STAGE, "--realtime", "--set=nap=0.1", "--stop=0.02", "--step=0.01")
    assert "fell behind the clock" in result.stderr


def test_the_summary_gives_steps_speed_models_and_files(costep, stages):
    lines = costep("run", *stages("a", "b"), "--step=1", "--stop=3", "-o", "r.csv").stderr
    first, models, files = lines.splitlines()
    assert first.startswith("3 steps, from 0 s to 3 s, at ")
    assert first.endswith(" times real time")
    assert [word for word in models.split() if word in "ab"] == ["a", "b"]
    assert files == "  recorded to r.csv"


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--model-step=stag=1", "no model is called 'stag'; did you mean 'stage'?"),
        ("--model-step=stage=0", "the step of stage must be positive"),
        ("--model-step=stage=1e-300", "too small"),
        ("--connect=u=steps", "stage.steps gives 1 Int32, but stage.u takes 1 Float64"),
        ("--source=plant=a.fmu", "no system has a component 'plant'"),
        ("--threads=0", "--threads must be from 1"),
    ],
)
def test_a_wrong_request_is_refused(costep, option, words):
    assert words in costep("run", STAGE, "--step=1", option, status=2).stderr
