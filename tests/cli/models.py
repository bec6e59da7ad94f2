"""Finding the built FMUs, making altered copies of them, and reading results."""

import csv
import os
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = (ROOT / os.environ.get("COSTEP_BUILD", "build")).resolve()
DESCRIPTION = "modelDescription.xml"


def fmu(name, version=2):
    """An example, or one of tests/fmus."""
    example = BUILD / "examples" / f"{name}.fmi{version}.fmu"
    return example if example.exists() else BUILD / "tests" / "fmus" / example.name


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}


def pack(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def altered(source, path, *replacements):
    """A copy of the FMU in whose description each (old, new) or (old, new, count) is replaced."""
    members = members_of(source)
    text = members[DESCRIPTION].decode()
    for old, *rest in replacements:
        assert old in text
        text = text.replace(old, *rest)
    return pack(path, members | {DESCRIPTION: text})


def rows_of(source):
    """The rows of a CSV file or text, as dictionaries of text."""
    text = source if isinstance(source, str) else source.read_text()
    return list(csv.DictReader(text.splitlines(keepends=True)))


def numbers(rows, name):
    return [float(row[name]) for row in rows]


def is_alive(process_id):
    try:
        state = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()[0]
    except (FileNotFoundError, ProcessLookupError):
        return False
    return state != "Z"
