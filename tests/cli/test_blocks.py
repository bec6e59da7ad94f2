"""Every elementary block, run by itself in both modes."""

import re

import pytest
from block_cases import CASES
from circuits import settled, table_text


def test_each_of_the_132_blocks_has_a_case():
    assert len({case.block for case in CASES}) == 132


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.block)
def test_block_behaves_as_documented(case, table, tmp_path):
    count = len(next(iter((case.inputs | case.outputs).values())))
    arguments = [f"CDL.{case.block}", "--start=0", f"--stop={count}", "--step=1"]
    arguments += [f"--set={pair}" for pair in re.split(r", (?=\w+=)", case.parameters) if pair]
    if case.inputs:
        (tmp_path / "in.csv").write_text(table_text(range(count), case.inputs))
        arguments += ["-i", "in.csv", "--hold", "--record=*"]

    for mode, expected in ([], case.outputs), (["--scan"], case.outputs | case.scanned):
        rows = settled(table(*arguments, *mode))
        for name, values in (expected or case.inputs).items():
            found = [float(rows[second][name]) for second in range(count)]
            assert found == pytest.approx(values, rel=case.tolerance, abs=case.tolerance), (
                name,
                mode,
            )
