"""Our declarations of FMI's types, against the official headers that FMPy ships."""

import re
import subprocess
from pathlib import Path

import fmpy
import pytest

OURS = Path(__file__).resolve().parents[2] / "src/fmi"
OFFICIAL = Path(fmpy.__file__).parent / "c-code"
COMPOUND = re.compile(r"typedef (enum|struct)\s*\{(.*?)\}\s*(\w+);", re.DOTALL)


def declarations(header):
    """The header's own lines, preprocessed, with its macro definitions."""
    text = subprocess.check_output(["cc", "-E", "-dD", header], text=True)
    pieces = re.split(r'^# \d+ "(.*)".*\n', text, flags=re.MULTILINE)
    files, bodies = pieces[1::2], pieces[2::2]
    return "".join(b for f, b in zip(files, bodies, strict=True) if Path(f).parent == header.parent)


def compare_compound(match):
    """C cannot repeat an enum or a struct, so ours is renamed and compared member by member."""
    kind, body, name = match.groups()
    if kind == "enum":
        members = re.findall(r"\w+", body)
        checks = [f"(int)our_{member} == (int){member}" for member in members]
        body = re.sub(r"\w+", r"our_\g<0>", body)
    else:
        members = re.findall(r"(\w+);", body)
        checks = [f"offsetof(our_{name}, {m}) == offsetof({name}, {m})" for m in members]
        checks += [
            f"__builtin_types_compatible_p(typeof(((our_{name} *)0)->{m}), "
            f"typeof((({name} *)0)->{m}))"
            for m in members
        ]
    checks.append(f"sizeof(our_{name}) == sizeof({name})")
    asserts = "".join(f'_Static_assert({check}, "{name}");\n' for check in checks)
    return f"typedef {kind} {{{body}}} our_{name};\n{asserts}"


def compile_after_official(version, ours):
    """A typedef or macro may be repeated only if it is the same, so the compiler is the judge."""
    # FMPy's copy spells two empty parameter lists `()`. The standard's current one says `(void)`.
    ours = ours.replace("PreemptionCallback)(void)", "PreemptionCallback)()")
    source = f'#include "fmi{version}Functions.h"\n' + COMPOUND.sub(compare_compound, ours)
    command = ["cc", "-std=gnu11", "-Werror", "-fsyntax-only", "-I", OFFICIAL, "-xc", "-"]
    return subprocess.run(command, input=source, text=True, capture_output=True)


@pytest.mark.parametrize("version", [2, 3])
def test_every_declaration_equals_the_official_one(version):
    result = compile_after_official(version, declarations(OURS / f"api{version}.h"))
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("version", [2, 3])
def test_no_official_type_or_constant_is_missing(version):
    def names(header):
        lines = [line for line in declarations(header).splitlines() if not line.startswith("#")]
        return set(re.findall(r"\bfmi\d[A-Z]\w+", "\n".join(lines)))

    official = names(OFFICIAL / f"fmi{version}FunctionTypes.h")
    assert len(official) > 50
    assert official == names(OURS / f"api{version}.h")


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("typedef int fmi2Boolean", "typedef char fmi2Boolean"),
        ("fmi2OK, fmi2Warning", "fmi2Warning, fmi2OK"),
        ("fmi2Real nextEventTime", "long long nextEventTime"),
        ("fmi2Real step,", ""),
    ],
)
def test_the_comparison_notices_a_mismatch(right, wrong):
    ours = declarations(OURS / "api2.h")
    assert right in ours
    assert compile_after_official(2, ours.replace(right, wrong)).returncode != 0
