"""Each job that writes, on a full disk, on a read-only one, and onto its own input."""

import os
import re
import resource
import shutil
import subprocess

import pytest
from models import BUILD, ROOT, fmu, rows_of
from osi3.osi_sensorview_pb2 import SensorView
from trace_files import drive, framed, read_mcap, read_osi

LOGIC = ROOT / "examples" / "logic"
TRAFFIC = ["run", fmu("traffic"), "--stop=5", "-o"]

# The last word of each is its output.
JOBS = {
    "run to osi": [*TRAFFIC, "disk/out.osi"],
    "run to txth": [*TRAFFIC, "disk/out.txth"],
    "run to mcap": [*TRAFFIC, "disk/out.mcap"],
    "run to html": [*TRAFFIC, "disk/out.html"],
    "run to csv": ["run", "RoomHeating.mo", "-i", "morning.csv", "-o", "disk/out.csv"],
    "convert a trace": ["convert", "drive.osi", "disk/out.mcap"],
    "convert to CXF": ["convert", "RoomHeating.mo", "disk/out.jsonld"],
    "convert to CDL": ["convert", LOGIC / "RoomHeating.jsonld", "disk/out.mo"],
    "recover": ["recover", "drive.osi", "disk/out.txth"],
    "report": ["report", "drive.osi", "-o", "disk/out.html"],
    "export an FMU": ["export", "RoomHeating.mo", "-o", "disk/out.fmu"],
    "export C": ["export", "RoomHeating.mo", "-o", "disk/out"],
    "sweep": ["sweep", "plan.csv", "-o", "disk/out"],
}

# The folder "disk" moves onto a small file system of this process's own, and back afterwards.
ON_A_DISK = """
mv disk before && mkdir disk && mount -t tmpfs -o size=1m none disk || exit 99
cp -a before/. disk
{damage}
"$@"
status=$?
mkdir after && cp -a disk/. after && umount disk && rmdir disk && mv after disk && rm -f disk/filler
exit $status
"""
FAULTS = {
    "No space left": "cat /dev/zero >disk/filler 2>/dev/null",
    "Read-only": "mount -o remount,ro disk",
}


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    (tmp_path / "disk").mkdir()
    (tmp_path / "drive.osi").write_bytes(framed(drive("SensorView")))
    (tmp_path / "plan.csv").write_text("model,input\nRoomHeating.mo,morning.csv\n")
    for name in "RoomHeating.mo", "morning.csv":
        shutil.copy(LOGIC / name, tmp_path)


@pytest.fixture
def on_a_disk(tmp_path):
    if subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", tmp_path]).returncode:
        pytest.skip("this user may not mount a file system")

    def run(damage, *arguments):
        script = ON_A_DISK.format(damage=damage)
        command = ["unshare", "-rm", "sh", "-c", script, "sh", BUILD / "costep", *arguments]
        env = {**os.environ, "CC": f"sh {ROOT}/tests/unit/idle_compiler.sh"}
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)

    return run


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("job", JOBS)
def test_a_disk_that_takes_nothing_is_named_and_keeps_the_earlier_output(
    costep, on_a_disk, tmp_path, job, fault
):
    output = tmp_path / JOBS[job][-1]
    if output.suffix:
        output.write_text("earlier")
    elif job == "export C":
        costep(*JOBS[job], "--scan")
    earlier = contents(tmp_path / "disk")
    result = on_a_disk(FAULTS[fault], *JOBS[job])
    assert result.returncode == 2, result.stderr
    assert fault in result.stderr
    assert "disk/out" in result.stderr
    assert contents(tmp_path / "disk") == earlier


def counted(tmp_path, partial):
    """The numbers of the witness's steps that `recover` finds."""
    saved = tmp_path / ("saved.csv" if ".csv" in partial else "saved.osi")
    status = subprocess.run([BUILD / "costep", "recover", tmp_path / partial, saved]).returncode
    assert status in (0, 3)
    if ".csv" in partial:
        return [int(row["count"]) for row in rows_of(saved)][1:]
    return [SensorView.FromString(view).timestamp.seconds for view in read_osi(saved)]


@pytest.mark.parametrize("kind", ["csv", "osi", "txth", "mcap", "html"])
def test_a_run_that_fills_the_disk_keeps_what_it_has_recorded(on_a_disk, tmp_path, kind):
    output, beside = f"disk/out.{kind}", "beside.mcap" if kind == "csv" else "beside.csv"
    (tmp_path / output).write_text("earlier")
    port = "count" if kind == "csv" else "OSMPSensorViewOut"
    options = ["--stop=1e7", "--compression=lz4", f"-o{port}={output}", "-o", beside]
    result = on_a_disk("head -c 600k /dev/zero >disk/filler", "run", fmu("witness"), *options)
    assert result.returncode == 2
    assert re.search(
        f"No space left.*\n.*costep recover.*{output}.partial, .*{beside}.partial", result.stderr
    )
    assert (tmp_path / output).read_text() == "earlier"
    cut, whole = (counted(tmp_path, f"{name}.partial") for name in [output, beside])
    assert len(cut) > 1000
    assert whole[: len(cut)] == cut == list(range(1, len(cut) + 1))


def test_a_page_that_does_not_fit_leaves_its_recording(costep, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    run = ["run", "RoomHeating.mo", "-i", "morning.csv", "-o"]
    costep(*run, "whole.mcap")
    size = (tmp_path / "whole.mcap").stat().st_size + 100
    assert "costep recover" in costep(*run, "disk/out.html", status=2, preexec_fn=limit).stderr
    assert [path.name for path in contents(tmp_path / "disk")] == ["out.html.partial"]
    saved, whole = (read_mcap(tmp_path / name) for name in ["disk/out.html.partial", "whole.mcap"])
    assert saved.payloads == whole.payloads


def test_a_limit_on_file_size_is_an_error_like_any_other(costep, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    result = costep("convert", "drive.osi", "disk/out.txth", status=2, preexec_fn=limit)
    assert "disk/out.txth: cannot write: File too large" in result.stderr
    assert not contents(tmp_path / "disk")


@pytest.mark.parametrize("way", ["name", "symbolic link", "hard link"])
@pytest.mark.parametrize(
    ("source", "command"),
    [
        ("morning.csv", ["run", "RoomHeating.mo", "-i", "morning.csv", "-o"]),
        ("drive.osi", ["run", fmu("sensor"), "-i", "drive.osi", "-o"]),
        ("drive.osi", ["recover", "drive.osi"]),
        ("RoomHeating.mo", ["convert", "RoomHeating.mo"]),
        ("RoomHeating.mo", ["export", "RoomHeating.mo", "-o"]),
        ("plan.csv", ["sweep", "plan.csv", "-o"]),
    ],
)
def test_an_output_that_would_destroy_its_input_is_refused(costep, tmp_path, source, command, way):
    output = tmp_path / (source if way == "name" else f"link.{source}")
    if way != "name":
        (output.symlink_to if way == "symbolic link" else output.hardlink_to)(tmp_path / source)
    earlier = contents(tmp_path)
    assert output.name in costep(*command, output.name, status=2).stderr
    assert contents(tmp_path) == earlier


def test_a_plan_is_not_replaced_by_the_summary_of_its_sweep(costep, tmp_path):
    plan = (tmp_path / "plan.csv").rename(tmp_path / "summary.csv")
    text = plan.read_text()
    costep("sweep", "summary.csv", "-o", ".", status=2)
    assert plan.read_text() == text


def test_a_trace_may_be_converted_onto_itself(costep, tmp_path):
    costep("convert", "drive.osi", "drive.mcap")
    costep("convert", "drive.mcap", "drive.mcap", "--compression=lz4")
    assert read_mcap(tmp_path / "drive.mcap").payloads == read_osi(tmp_path / "drive.osi")
