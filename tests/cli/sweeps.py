"""Writing plans, starting sweeps in the background, and reading what they leave."""

import contextlib
import os
import subprocess
import time
from pathlib import Path

from models import BUILD, fmu, is_alive, rows_of

MEASURED = ("wall_s", "cpu_s", "final:process_id")


def write_plan(folder, text, name="plan.csv"):
    """Also links the models that the tests use into the folder, as ode.fmu and so on."""
    folder.mkdir(exist_ok=True)
    for model in ("ode", "faulty", "sensor", "traffic", "types"):
        if not (folder / f"{model}.fmu").exists():
            (folder / f"{model}.fmu").symlink_to(fmu(model))
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())


def summary_of(folder):
    return {row["name"]: row for row in rows_of(folder / "summary.csv")}


def statuses_of(folder):
    return {name: row["status"] for name, row in summary_of(folder).items()}


def identities_of(folder):
    """Changes for a run that is done again."""
    return {path.parent.name: path.read_text() for path in folder.glob("runs/*/outcome.json")}


def wait_until(condition, patience_s=60):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def descendants_of(process_id):
    children = []
    for listing in Path(f"/proc/{process_id}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            children += map(int, listing.read_text().split())
    return children + [further for child in children for further in descendants_of(child)]


def wait_for_end(process_ids):
    assert process_ids
    wait_until(lambda: not any(map(is_alive, process_ids)))


def under_way(folder):
    """The runs that have opened their results."""
    try:
        return list(folder.glob("work/*/*/result.csv.partial"))
    except FileNotFoundError:
        return []


@contextlib.contextmanager
def background_sweep(folder, *options, env=None):
    (folder / "tmp").mkdir(exist_ok=True)
    with subprocess.Popen(
        [BUILD / "costep", "sweep", "plan.csv", "-o", "out", *options],
        cwd=folder,
        env={**os.environ, "TMPDIR": str(folder / "tmp"), **(env or {})},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()
