"""Fixtures for the tests that drive the built command and libraries from outside."""

import os
import subprocess
from pathlib import Path

import pytest
from models import rows_of
from trace_files import drive, framed

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def build():
    return (ROOT / os.environ.get("COSTEP_BUILD", "build")).resolve()


@pytest.fixture(scope="session")
def corpus():
    folder = (ROOT / os.environ.get("COSTEP_CORPUS", "../shared/corpus")).resolve()
    if not folder.is_dir():
        pytest.skip("the corpus is absent: set COSTEP_CORPUS")
    return folder


@pytest.fixture
def costep(build, tmp_path, tmp_path_factory):
    """Runs the command in tmp_path, and checks that it tidies up and its status (None: 0 or 1)."""
    temporary = tmp_path_factory.mktemp("temporary")

    def run(*arguments, status=0, text=True, env=None, **options):
        result = subprocess.run(
            [build / "costep", *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, "TMPDIR": str(temporary), **(env or {})},
            capture_output=True,
            text=text,
            timeout=120,
            **options,
        )
        assert result.returncode in ((0, 1) if status is None else (status,)), result.stderr
        assert not list(temporary.iterdir())
        return result

    return run


@pytest.fixture
def table(costep):
    """Runs models, and gives the rows of the result."""
    return lambda *arguments, **options: rows_of(
        costep("run", *arguments, "-o", "-", **options).stdout
    )


@pytest.fixture
def views(tmp_path):
    """Writes drive.osi, with ten SensorView frames 0.1 s apart, and gives their payloads."""
    payloads = drive("SensorView")
    (tmp_path / "drive.osi").write_bytes(framed(payloads))
    return payloads


@pytest.fixture(params=["never", "always"])
def isolation(request):
    return f"--isolate={request.param}"
