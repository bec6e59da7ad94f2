"""The FMUs that the model kit builds."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import fmpy
import pytest
from fmpy.validation import validate_fmu

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
MODELS = ["examples/passthrough", "examples/sensor", "examples/traffic", "tests/kit/probe"]
OSMP = "{http://xsd.pmsf.net/OSISensorModelPackaging}"


def unpack_library(archive, folder):
    with zipfile.ZipFile(archive) as fmu:
        (name,) = [name for name in fmu.namelist() if name.endswith(".so")]
        return fmu.extract(name, folder)


def output_of(*command):
    return subprocess.check_output(command, text=True)


@pytest.mark.parametrize("checks", ["shell_checks.py", "example_checks.py"])
def test_fmpy_runs_the_models(build, tmp_path, checks):
    """In a Python of its own, because a sanitized FMU needs its runtime to be loaded first."""
    library = unpack_library(build / "examples/passthrough.fmi2.fmu", tmp_path)
    runtime = re.findall(r"=> (\S*libasan\S*)", output_of("ldd", library))
    preload = {"LD_PRELOAD": runtime[0], "ASAN_OPTIONS": "detect_leaks=0"} if runtime else {}
    command = [sys.executable, "-m", "pytest", "--tb=short", "--capture=sys", HERE / "kit" / checks]
    subprocess.run(
        [*command, f"--basetemp={tmp_path}/checks"], env={**os.environ, **preload}, check=True
    )


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("model", MODELS)
def test_an_fmu_is_valid_and_self_contained(build, tmp_path, model, version):
    archive = build / f"{model}.fmi{version}.fmu"
    assert validate_fmu(str(archive)) == []
    library = unpack_library(archive, tmp_path)
    exported = set(output_of("nm", "-Dj", "--defined-only", library).split())
    header = (Path(fmpy.__file__).parent / f"c-code/fmi{version}Functions.h").read_text()
    if version == 2:  # whose Co-Simulation FMUs have no functions for Model Exchange
        header = re.sub(
            r"fmi2EnterEventModeTYPE.*(?=fmi2SetRealInputDerivativesTYPE)", "", header, flags=re.S
        )
    assert exported == set(re.findall(r"(fmi\d\w+)TYPE +\1;", header))
    needed = re.findall(r"NEEDED +(\w+)", output_of("objdump", "-p", library))
    assert set(needed) <= {"libc", "libm", "ld", "libasan", "libubsan"}


@pytest.mark.parametrize("version", [2, 3])
def test_binary_variables_carry_osmps_annotations(build, version):
    with zipfile.ZipFile(build / f"examples/sensor.fmi{version}.fmu") as fmu:
        root = ElementTree.fromstring(fmu.read("modelDescription.xml"))
    holder = "Tool[@name='net.pmsf.osmp']" if version == 2 else "Annotation[@type='net.pmsf.osmp']"
    top = root.find(f"{'Vendor' if version == 2 else ''}Annotations/{holder}/{OSMP}osmp")
    assert top.attrib == {"version": "1.6.0", "osi-version": "3.8.0"}
    found = {
        variable.get("name"): (variable.get("causality"), variable.get("variability"), note.attrib)
        for variable in root.find("ModelVariables")
        for note in variable.findall(f"Annotations/{holder}/{OSMP}osmp-binary-variable")
    }
    expected = {}
    for name, message, *kind in [
        ("OSMPSensorViewIn", "SensorView", "input", "discrete"),
        ("OSMPSensorDataOut", "SensorData", "output", "discrete"),
        (
            "OSMPSensorViewInConfigRequest",
            "SensorViewConfiguration",
            "calculatedParameter",
            "fixed",
        ),
        ("OSMPSensorViewInConfig", "SensorViewConfiguration", "parameter", "fixed"),
    ]:
        mime = f"application/x-open-simulation-interface; type={message}; version=3.8.0"
        for role in ["base.lo", "base.hi", "size"] if version == 2 else ["full"]:
            note = {"name": name, "role": role, "mime-type": mime}
            expected[f"{name}.{role}".removesuffix(".full")] = (*kind, note)
    assert found == expected


def test_the_manuals_model_builds_in_a_project_of_its_own_and_always_to_the_same_bytes(tmp_path):
    manual = (ROOT / "docs/model-kit.md").read_text()
    for language, name in ("c", "tank.c"), ("cmake", "CMakeLists.txt"):
        code = re.search(rf"```{language}\n(.*?)```", manual, re.S)[1]
        (tmp_path / name).write_text(code.replace("path/to/costep", str(ROOT)))
    output_of("cmake", "-S", tmp_path, "-B", tmp_path / "build", "-G", "Ninja")
    archive = tmp_path / "build/tank.fmi3.fmu"
    output_of("cmake", "--build", tmp_path / "build")
    result = fmpy.simulate_fmu(archive, stop_time=2, start_values={"inflow": 3, "area": 4})
    assert result["level"][-1] == pytest.approx(2 * 3 / 4)

    first = archive.read_bytes()
    archive.unlink()
    for part in (tmp_path / "build/tank.parts").glob("*.so"):
        os.utime(part, (0, 0))
    output_of("cmake", "--build", tmp_path / "build")
    assert archive.read_bytes() == first
