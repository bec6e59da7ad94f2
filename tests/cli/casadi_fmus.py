"""Model Exchange FMUs from CasADi, which writes their sources. FMPy ships the headers."""

import contextlib
import platform
import subprocess
from pathlib import Path

import casadi
import fmpy


def export(model: casadi.DaeBuilder, folder: Path, optimisation: str = "-O0") -> Path:
    """Makes the folder an unpacked FMU."""
    binaries = folder / "binaries" / f"{platform.machine()}-linux"
    binaries.mkdir(parents=True)
    with contextlib.chdir(folder):
        sources = [name for name in model.export_fmu({"no_warning": True}) if name.endswith(".c")]
    headers = Path(fmpy.__file__).parent / "c-code"
    library = binaries / f"{model.name()}.so"
    command = ["cc", "-shared", "-fPIC", "-w", optimisation, f"-I{headers}", f"-o{library}"]
    subprocess.run([*command, *sources, "-lm"], cwd=folder, check=True)
    return folder


def state(model: casadi.DaeBuilder, name: str, start: float) -> casadi.MX:
    return model.add(name, "output", {"start": start, "initial": "exact"})
