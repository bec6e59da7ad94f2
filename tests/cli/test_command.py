"""What every verb has in common: help, suggestions, colour, progress and pipes."""

import os
import pty
import re
import signal
import subprocess

import pytest
from models import fmu


def verbs_of(costep):
    return re.findall(r"^  (\w+) ", costep("--help").stdout, re.MULTILINE)


def test_every_verb_has_examples_that_use_only_its_options(costep):
    verbs = verbs_of(costep)
    assert {"run", "info", "check", "cat", "convert", "recover", "compare"} <= set(verbs)
    for verb in verbs:
        options, _, examples = costep(verb, "--help").stdout.partition("Examples:\n")
        assert f"costep {verb} " in examples
        for line in examples.splitlines():
            own = line.partition(f"costep {verb} ")[2].partition("|")[0]
            assert all(flag in options for flag in re.findall(r"(?<= )--?[a-zA-Z][\w-]*", own))


@pytest.mark.parametrize(
    ("arguments", "meant"),
    [
        (["covnert"], "'convert'"),
        (["run", "m.fmu", "--recrod=x"], "--record"),
        (["run", fmu("sensor"), "--set=rnage=1"], "'range'"),
        (["run", fmu("sensor"), "--record=detection", "-o", "-"], "'detections'"),
        (["run", fmu("sensor"), "-i", "OSMPSensorVeiwIn=drive.osi"], "'OSMPSensorViewIn'"),
    ],
)
def test_a_slip_gets_a_suggestion(costep, views, arguments, meant):
    assert f"did you mean {meant}?" in costep(*arguments, status=2).stderr


def on_terminal(build, arguments, **env):
    ours, theirs = pty.openpty()
    clean = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    with subprocess.Popen([build / "costep", *arguments], stderr=theirs, env=clean | env):
        os.close(theirs)
        shown = b""
        try:
            while piece := os.read(ours, 4096):
                shown += piece
        except OSError:  # The other side has closed.
            os.close(ours)
    return shown


def test_colour_is_for_terminals_that_want_it(costep, build):
    assert b"\033[" in on_terminal(build, ["nonsense"])
    assert b"\033[" not in on_terminal(build, ["nonsense"], NO_COLOR="1")
    assert "\033[" not in costep("nonsense", status=2).stderr


def test_progress_is_for_terminals(costep, build):
    arguments = ["run", fmu("traffic"), "--realtime", "--stop=0.6"]
    assert re.search(rb"\[#+ *\] +\d+%", on_terminal(build, arguments))
    assert "%" not in costep(*arguments).stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", fmu("sensor"), "-i", "drive.osi", "-o", "-"],
        ["info", "drive.osi"],
        ["check", "drive.osi"],
        ["cat", "drive.osi"],
        ["convert", "drive.osi", "-", "--format=txth"],
        ["--help"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_closed_pipe_ends_quietly(build, tmp_path, views, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    (tmp_path / "tmp").mkdir()
    env = {**os.environ, "TMPDIR": str(tmp_path / "tmp")}
    result = subprocess.run(
        [build / "costep", *arguments], cwd=tmp_path, env=env, stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert result.returncode in (0, -signal.SIGPIPE)
    assert result.stderr == b""
    assert not list((tmp_path / "tmp").iterdir())


def test_a_message_passes_no_control_characters_to_the_terminal(costep):
    result = costep("info", "a\x1b[2J\u009b\r\u00e9.osi", status=2, text=False)
    assert b"a\\x1b[2J\\xc2\\x9b\\x0d\xc3\xa9.osi" in result.stderr
