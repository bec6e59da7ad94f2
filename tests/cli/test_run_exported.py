"""FMUs that other tools export: pythonfmu and pythonfmu3, whose models are Python classes."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from models import numbers

MODEL = """
from {package} import Fmi{version}Causality as Causality, Fmi{version}Slave, {real}
from {package} import Fmi{version}Variability as Variability

class Ramp(Fmi{version}Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.time, self.slope, self.u, self.y = 0.0, 1.0, 0.0, 0.0
        if {version} == 3:
            self.register_variable({real}("time", causality=Causality.independent))
        tunable = Variability.tunable
        self.register_variable({real}("slope", causality=Causality.parameter, variability=tunable))
        self.register_variable({real}("u", causality=Causality.input))
        self.register_variable({real}("y", causality=Causality.output))

    def do_step(self, time, step):
        self.y += self.slope * self.u * step
        return True
"""
EXPORTERS = {"pythonfmu": (2, "Real"), "pythonfmu3": (3, "Float64")}
# These FMUs embed the python3 that comes first on the path.
THIS_PYTHON = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    paths = {}
    for package, (version, real) in EXPORTERS.items():
        folder = tmp_path_factory.mktemp(package)
        (folder / "ramp.py").write_text(MODEL.format(package=package, version=version, real=real))
        subprocess.run(
            [sys.executable, "-m", package, "build", "-f", "ramp.py"], cwd=folder, check=True
        )
        paths[package] = folder / "Ramp.fmu"
    return paths


@pytest.mark.parametrize("package", EXPORTERS)
def test_an_exported_fmu_integrates_its_input(table, tmp_path, exported, package):
    (tmp_path / "in.csv").write_text("time,u\n0,0\n2,2\n")
    options = ["-i", "in.csv", "--set=slope=4", "--step=0.5"]
    rows = table(exported[package], *options, env=THIS_PYTHON)
    assert numbers(rows, "y") == [0, 0, 1, 3, 6]


def test_both_run_side_by_side(table, exported):
    options = ["--set=Ramp.u=1", "--connect=Ramp_2.u=Ramp.y", "--step=1", "--stop=3"]
    rows = table(*exported.values(), *options, env=THIS_PYTHON)
    assert numbers(rows, "Ramp_2.y") == [0, 1, 3, 6]
