"""The libraries as a linker sees them."""

import subprocess

import pytest


@pytest.mark.parametrize("library", ["libcostep.so", "libcostep.a"])
def test_only_the_public_interface_is_exported(build, library):
    listing = subprocess.check_output(["nm", "-g", "--defined-only", build / library], text=True)
    symbols = [line.split()[2] for line in listing.splitlines() if len(line.split()) == 3]
    assert "costep_version" in symbols
    assert [name for name in symbols if not name.startswith(("costep_", "__odr_asan"))] == []
