"""Each parser on its seeds, on mutants of them, and on every input that once broke it."""

import shutil
import subprocess

import pytest
from fuzz_seeds import ROOT, TARGETS, make_seeds
from models import BUILD

MUTANTS = 25

pytestmark = pytest.mark.xdist_group("fuzz")


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("seeds")
    make_seeds(folder)
    return folder


@pytest.mark.parametrize("target", TARGETS)
def test_no_input_breaks_a_parser(seeds, tmp_path, target):
    folder = shutil.copytree(seeds / "beside", tmp_path / "beside")
    files = [*(seeds / target).iterdir(), *ROOT.glob(f"tests/fuzz/findings/{target}/*")]
    command = [BUILD / "tests" / "fuzz" / "replay", target, str(MUTANTS), *sorted(files)]
    result = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", timeout=300)
    assert result.returncode == 0, result.stderr[-4000:]
