"""What ctypes is told about the library is what the C compiler knows."""

import ctypes
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path
from unittest import mock

from python_module import IS_SANITIZED, ROOT, SETTINGS

# Nothing here calls the library, so none is loaded.
with mock.patch("ctypes.CDLL"):
    DECLARED = runpy.run_path(str(ROOT / "python/costep/_c.py"))
STRUCTS = [v for v in DECLARED.values() if getattr(v, "__name__", "").startswith("costep_")]
WORKER = runpy.run_path(str(ROOT / "python/costep/_perform.py"))
LAYOUTS = [(struct.__name__, struct) for struct in STRUCTS]
LAYOUTS += [("costep_bytes", WORKER["Bytes"]), ("costep_error", WORKER["Error"])]
SCALARS = {
    None: "void",
    ctypes.c_bool: "_Bool",
    ctypes.c_double: "double",
    ctypes.c_int64: "int64_t",
    ctypes.c_uint64: "size_t|uint64_t",
    ctypes.c_int: "costep_status",
    ctypes.c_char_p: r"char \*",
    ctypes.c_void_p: r"\w+ \*",
}


def compile_c(folder, lines, *options):
    headers = [f"#include <costep/{path.name}>" for path in (ROOT / "include/costep").iterdir()]
    (folder / "abi.c").write_text("\n".join([*headers, *lines]))
    command = ["gcc", "-fsyntax-only", f"-I{ROOT / 'include'}", *options, "abi.c"]
    outcome = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stderr


def test_every_struct_has_the_compilers_layout(tmp_path):
    claims = []
    for name, struct in LAYOUTS:
        claims.append(f"sizeof({name}) == {ctypes.sizeof(struct)}")
        for field, kind in struct._fields_:
            if field != "reserved":  # The library may have taken more of it.
                member = f"(({name} *)0)->{field}"
                claims += [
                    f"offsetof({name}, {field}) == {getattr(struct, field).offset}",
                    f"sizeof {member} == {ctypes.sizeof(kind)}",
                    f"_Generic({member}, double: 1, default: 0) == {int(kind is ctypes.c_double)}",
                ]
    assert len(STRUCTS) > 20
    compile_c(tmp_path, [f'_Static_assert({claim}, "{claim}");' for claim in claims])


# The constants of C, under the words that stand for them in each of Python's lists of choices.
CHOICES = {
    "zstd lz4 none": "ZSTD LZ4 UNCOMPRESSED",
    "auto osi txth mcap": "TRACE_BY_EXTENSION TRACE_OSI TRACE_TXTH TRACE_MCAP",
    "auto cs me": "INTERFACE_AUTO INTERFACE_CO_SIMULATION INTERFACE_MODEL_EXCHANGE",
    "auto cvode euler": "SOLVER_AUTO SOLVER_CVODE SOLVER_EULER",
    "auto always never": "ISOLATE_AUTO ISOLATE_ALWAYS ISOLATE_NEVER",
    "small all none": "CHECK_SMALL CHECK_ALL CHECK_NONE",
    "spec modelica-json": "DIALECT_SPEC DIALECT_MODELICA_JSON",
}


def test_choices_and_exceptions_have_the_compilers_numbers(tmp_path):
    source = "".join(path.read_text() for path in (ROOT / "python/costep").glob("*.py"))
    lists = re.findall(r"^\w+ = Literal\[(.*)\]", source, re.MULTILINE)
    assert {re.sub('[",]', "", words) for words in lists} == CHOICES.keys()
    numbers = {name: i for names in CHOICES.values() for i, name in enumerate(names.split())}
    spellings = {"FILE": "IO", "MEMORY": "NO_MEMORY", "MODEL": "MODEL_FAILED"}
    for status, error in runpy.run_path(str(ROOT / "python/costep/errors.py"))["BY_STATUS"].items():
        name = error.__name__.removesuffix("Error").upper()
        numbers[spellings.get(name, name)] = status
    compile_c(tmp_path, [f'_Static_assert(COSTEP_{k} == {v}, "");' for k, v in numbers.items()])


def spelling(kind):
    if kind in SCALARS:
        return f"(?:{SCALARS[kind]})"
    return kind.__name__ if kind in STRUCTS else spelling(kind._type_) + r" ?\*"


def test_every_function_has_the_compilers_prototype(tmp_path):
    compile_c(tmp_path, [], "-aux-info", "prototypes")
    listing = re.sub(r"\bconst ", "", (tmp_path / "prototypes").read_text())
    for name, (result, *parameters) in DECLARED["FUNCTIONS"].items():
        listed = ", ".join(map(spelling, parameters or [None]))
        assert re.search(rf"extern {spelling(result)} ?costep_{name} \({listed}\);", listing), name


def test_a_library_that_is_missing_is_named():
    env = os.environ | SETTINGS | {"COSTEP_LIBRARY": "/nowhere/libcostep.so"}
    outcome = subprocess.run([sys.executable, "-c", "import costep"], env=env, capture_output=True)
    assert b"ImportError: cannot load /nowhere/libcostep.so" in outcome.stderr


if IS_SANITIZED:

    def test_the_package_passes_its_tests_with_asan_preloaded(tmp_path):
        runtimes = [
            subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
            for name in ("libasan.so", "libstdc++.so")
        ]
        # Python never frees all that it has, and its own allocator would hide misuse.
        env = {"ASAN_OPTIONS": "detect_leaks=0", "PYTHONMALLOC": "malloc"}
        files = [f"test_python_{part}.py" for part in ("traces", "runs", "jobs", "lifetimes")]
        command = [sys.executable, "-m", "pytest", "-q", "--capture=sys", f"--basetemp={tmp_path}"]
        outcome = subprocess.run(
            [*command, *(Path(__file__).with_name(name) for name in files)],
            env=os.environ | env | {"LD_PRELOAD": " ".join(runtimes)},
            capture_output=True,
            text=True,
        )
        assert outcome.returncode == 0, outcome.stdout + outcome.stderr
