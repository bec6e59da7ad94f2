"""The Python package of this checkout, on the library of the build that is being tested."""

import importlib
import os

import pytest
from models import BUILD, ROOT

IS_SANITIZED = "COSTEP_SANITIZE:STRING=address" in (BUILD / "CMakeCache.txt").read_text()
SETTINGS = {"COSTEP_LIBRARY": str(BUILD / "libcostep.so"), "PYTHONPATH": str(ROOT / "python")}


def import_costep():
    if IS_SANITIZED and "libasan" not in os.environ.get("LD_PRELOAD", ""):
        reason = "Python needs ASan preloaded: test_python_abi.py runs these tests in one that has"
        pytest.skip(reason, allow_module_level=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COSTEP_LIBRARY", SETTINGS["COSTEP_LIBRARY"])
        return importlib.import_module("costep")
