"""One real installation by pip, used from outside the checkout."""

import os
import re
import subprocess
import sys

import pytest
from models import fmu
from python_module import IS_SANITIZED, ROOT
from trace_files import read_mcap

USE = """
import importlib.metadata, importlib.resources, sys, costep
assert costep.__version__ == importlib.metadata.version("costep")
assert (importlib.resources.files(costep) / "py.typed").is_file()
assert costep.run(sys.argv[1], inputs="drive.osi", isolate="always").steps == 10
assert costep.run("heating.fmu", stop=60)["TSet"][-1] == 294.15 - 4
"""


def test_the_build_environment_has_the_pinned_osi_packages():
    settings = (ROOT / "pyproject.toml").read_text()
    pinned = re.findall(r"^\S+==\S+", (ROOT / "tools/osi-wheels.txt").read_text(), re.MULTILINE)
    assert re.findall(r'"(\S+==\S+)"', settings) == pinned


@pytest.mark.skipif(IS_SANITIZED, reason="pip builds its own library, so once is enough")
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_pip_installs_the_last_commit_as_a_command_and_a_module(tmp_path, views):
    programs = tmp_path / "venv/bin"
    env = {k: v for k, v in os.environ.items() if k not in ("COSTEP_LIBRARY", "PYTHONPATH")}

    def call(*words):
        outcome = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert outcome.returncode == 0, outcome.stdout + outcome.stderr

    call(sys.executable, "-m", "venv", "--without-pip", "venv")
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    pip = [sys.executable, "-m", "pip", "--python", programs / "python", "install", "--no-compile"]
    call(*pip, "--config-settings=cmake.build-type=None", f"git+{ROOT.as_uri()}@{commit}")

    command, logic = programs / "costep", ROOT / "examples/logic/RoomHeating.mo"
    assert command.read_bytes().startswith(b"\x7fELF")
    call(command, "run", fmu("passthrough"), "-i", "drive.osi", "-o", "out.mcap")
    assert read_mcap(tmp_path / "out.mcap").payloads == views
    call(command, "export", logic, "-o", "heating.fmu")
    call(programs / "python", "-c", USE, fmu("sensor"))
