"""Whole jobs from Python give what the command gives."""

import dataclasses
import json
import re
import shutil

import pytest
from models import fmu
from python_module import ROOT, import_costep
from trace_files import drive, framed, read_mcap, read_osi

module = import_costep()
LOGIC = ROOT / "examples/logic/RoomHeating.mo"


@pytest.fixture(autouse=True)
def _in_the_commands_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_info_and_check_say_what_the_command_says(costep, views):
    assert module.info("drive.osi") == json.loads(costep("info", "--json", "drive.osi").stdout)
    printed = costep("check", "--json", "drive.osi", "--ignore=*.version.*", status=1).stdout
    findings = module.check("drive.osi", ignore="*.version.*")
    assert list(map(dataclasses.asdict, findings)) == json.loads(printed)["findings"]


def test_convert_cuts_and_tells_the_name_that_it_chose(tmp_path, views):
    written = module.convert(tmp_path / "drive.osi", "archive/", format="mcap", start=0.2, stop=0.4)
    assert list((tmp_path / "archive").iterdir()) == [written.resolve()]
    assert read_mcap(written).payloads == views[2:5]


def test_recover_counts_what_it_saved_and_lost(tmp_path):
    (tmp_path / "cut.osi").write_bytes(framed(drive())[:-3])
    saved = module.recover("cut.osi", "whole.osi")
    assert read_osi(tmp_path / "whole.osi") == drive()[:9]
    assert (saved.messages, saved.damaged_places, saved.lost_bytes) == (9, 1, len(drive()[9]) + 1)


def test_a_comparison_is_true_or_says_where_it_is_not(costep, tmp_path):
    (tmp_path / "a.csv").write_text("time,y\n0,1\n1,2.5\n")
    (tmp_path / "b.csv").write_text("time,y\n0,1\n1,2\n")
    assert module.compare("a.csv", "b.csv", atol=0.6)
    outcome = module.compare("a.csv", "b.csv", atol=0.4)
    assert not outcome
    assert f"{outcome}\n" == costep("compare", "a.csv", "b.csv", "--atol=0.4", status=1).stdout
    assert outcome.details["signals"][0]["first"]["result"] == 2.5


def test_a_report_is_the_commands_page(costep, tmp_path, views):
    module.report("drive.osi", "ours.html", title="A drive", stop=0.5, check="none")
    costep("report", "drive.osi", "-o", "its.html", "--title=A drive", "--to=0.5", "--no-check")
    assert (tmp_path / "ours.html").read_bytes() == (tmp_path / "its.html").read_bytes()


def test_an_export_is_the_commands_folder(costep, tmp_path):
    parameters = {"nWin": 3, "k": 0.25, "have_winSen": True}
    module.export(LOGIC, "ours", name="room", scan=True, parameters=parameters)
    settings = ["--set=nWin=3", "--set=k=0.25", "--set=have_winSen=true"]
    costep("export", LOGIC, "-o", "its", "--name=room", "--scan", *settings)
    ours, its = (
        {path.name: path.read_bytes() for path in (tmp_path / name).rglob("*") if path.is_file()}
        for name in ("ours", "its")
    )
    assert ours == its
    assert "room.c" in ours


def test_the_examples_in_the_manual_run(tmp_path):
    for name in ("traffic", "sensor"):
        shutil.copy(fmu(name), f"{name}.fmu")
    shutil.copytree(LOGIC.parent, tmp_path, dirs_exist_ok=True)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert len(examples) > 5
    exec("\n".join(examples), {})
