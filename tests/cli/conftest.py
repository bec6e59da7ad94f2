"""Fixtures for the tests that drive the built command and libraries from outside."""

import os
import resource
import subprocess

import pytest
from models import ROOT, rows_of
from trace_files import drive, framed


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


@pytest.fixture(scope="session")
def is_sanitized(build):
    return "COSTEP_SANITIZE:STRING=\n" not in (build / "CMakeCache.txt").read_text()


@pytest.fixture
def capped(costep, is_sanitized):
    """Like `costep`, within 1 GB of memory and 10 s of CPU time. It must not run out of either."""
    if is_sanitized:
        pytest.skip("sanitizers need more than the cap allows")

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    def run(*arguments, status=2, **options):
        result = costep(*arguments, status=status, preexec_fn=cap, **options)
        assert "out of memory" not in result.stdout + result.stderr
        return result

    return run


@pytest.fixture
def table(costep):
    """Runs models, and gives the rows of the result."""
    return lambda *arguments, **options: rows_of(
        costep("run", *arguments, "-o", "-", **options).stdout
    )


@pytest.fixture
def system_rows(table, tmp_path):
    """Like `table`, for the text of an SSD."""

    def run(text, *arguments):
        (tmp_path / "s.ssd").write_text(text)
        return table("s.ssd", *arguments)

    return run


@pytest.fixture
def last_row(system_rows):
    return lambda *arguments: system_rows(*arguments)[-1]


@pytest.fixture
def views(tmp_path):
    """Writes drive.osi, with ten SensorView frames 0.1 s apart, and gives their payloads."""
    payloads = drive("SensorView")
    (tmp_path / "drive.osi").write_bytes(framed(payloads))
    return payloads


@pytest.fixture(params=["never", "always"])
def isolation(request):
    return f"--isolate={request.param}"
