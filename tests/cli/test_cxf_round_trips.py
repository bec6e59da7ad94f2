"""Logic gives the same results in every spelling."""

import os
from pathlib import Path

import pytest
from cxf_files import MODES
from random_cdl import random_package

EXAMPLES = Path(__file__).resolve().parents[2] / "examples/logic"


@pytest.mark.parametrize("seed", range(int(os.environ.get("COSTEP_SEEDS", "12"))))
def test_random_logic_runs_the_same_as_cdl_as_cxf_and_as_cdl_again(costep, tmp_path, seed):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/R.mo").write_text(random_package(seed))
    (tmp_path / "u.csv").write_text("time,u\n0,-1\n2,3\n5,0.5\n8,-2\n")

    def result(*source):
        return costep("run", *source, "-i", "u.csv", "--step", 0.5, "-o", "-").stdout

    expected = result("R.Top", "-L", "in")
    assert len(expected.splitlines()) > 16
    for number, options in enumerate(MODES):
        dialect = "modelica-json" if (seed + number) % 3 == 0 else "spec"
        costep("convert", "R.Top", "-L", "in", "top.jsonld", *options, "--dialect", dialect)
        costep("convert", "top.jsonld", "Top.mo")
        assert result("top.jsonld") == expected, options
        assert result("Top.mo") == expected, options


@pytest.mark.parametrize("source", sorted(EXAMPLES.glob("*.mo")), ids=lambda path: path.stem)
def test_each_example_is_in_step_with_its_cxf(costep, tmp_path, source):
    costep("convert", source, "out.jsonld")
    saved = source.with_suffix(".jsonld")
    assert (tmp_path / "out.jsonld").read_text() == saved.read_text()
    assert costep("check", source, saved, "--json").stdout.split() == ['{"findings":', "[]}"]


def test_the_example_runs_alike_from_both_files(table):
    cdl, cxf = (
        table(EXAMPLES / name, "-i", EXAMPLES / "morning.csv")
        for name in ("RoomHeating.mo", "RoomHeating.jsonld")
    )
    assert cdl == cxf
    valve_while_airing = [row["yVal"] for row in cdl if 12800 < float(row["time"]) < 13400]
    assert set(map(float, valve_while_airing)) == {0}
