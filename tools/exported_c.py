"""Compiles folders that `costep export` has written, and drives the logic in them from Python."""

import ctypes
import itertools
import os
import re
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
TYPES: dict[str, Any] = {
    "double ": ctypes.c_double,
    "int32_t ": ctypes.c_int32,
    "bool ": ctypes.c_bool,
    "const char *": ctypes.c_char_p,
}
FIELD = re.compile(
    r"^  (double |int32_t |bool |const char \*)(\w+)([\[\]\d]*);(?:  // (\S+))?", re.MULTILINE
)


def fields_of(header: str) -> Iterator[tuple[str, str, str]]:
    """Yields the CDL name, the path in the struct, and the C type of each element.

    The struct's own fields get a dot in front.
    """
    for group, body in re.findall(r"^typedef struct \w+_(\w+) \{(.*?)^\}", header, re.M | re.S):
        for kind, field, sizes, remark in FIELD.findall(body):
            is_renamed = remark and re.findall(r"[^\W_]+", remark) == re.findall(r"[^\W_]+", field)
            name = f".{field}" if group == "state" else remark if is_renamed else field
            path = field if group == "state" else f"{group}.{field}"
            for index in itertools.product(*(range(int(n)) for n in re.findall(r"\d+", sizes))):
                subscripts = f"[{','.join(str(i + 1) for i in index)}]" if index else ""
                yield name + subscripts, path + "".join(f"[{i}]" for i in index), kind


class Logic:
    """One controller. Its variables are items, and its functions go through `call`."""

    def __init__(self, library: ctypes.CDLL, header: Path) -> None:
        self.library = library
        self.name = header.stem
        fields = list(fields_of(header.read_text()))
        table = ctypes.c_size_t * (len(fields) + 1)
        size, *offsets = table.in_dll(library, f"{self.name}_layout")
        self.state = ctypes.create_string_buffer(size)
        self.variables = {
            name: TYPES[kind].from_buffer(self.state, offset)
            for (name, _, kind), offset in zip(fields, offsets, strict=True)
        }
        self.library[f"{self.name}_init"](self.state)

    def __getitem__(self, name: str) -> Any:
        return self.variables[name].value

    def __setitem__(self, name: str, value: float) -> None:
        variable = self.variables[name]
        variable.value = value if isinstance(variable, ctypes.c_double) else int(value)

    def call(self, function: str, *times_s: float) -> None:
        entry = self.library[f"{self.name}_{function}"]
        entry.restype = ctypes.c_bool
        if not entry(self.state, *map(ctypes.c_double, times_s)):
            words = (self[".error_place"], self[".error"])
            raise RuntimeError(": ".join(word.decode() for word in words if word))


def build(library: Path, headers: Sequence[Path], *options: str | Path) -> ctypes.CDLL:
    """Links the exports into one library, with a table of where each variable is."""
    lines = ["#include <stddef.h>"]
    for header in headers:
        state = f"{header.stem}_state"
        offsets = (f"offsetof({state}, {path})" for _, path, _ in fields_of(header.read_text()))
        lines.append(f'#include "{header}"')
        lines.append(f"const size_t {header.stem}_layout[] = {{sizeof({state}),")
        lines += [",\n".join(offsets), "};"]
    layout = library.with_suffix(".layout.c")
    layout.write_text("\n".join(lines) + "\n")
    sources = [layout, *(header.with_suffix(".c") for header in headers)]
    compiler = os.environ.get("CC", "cc").split()
    link: list[str | Path] = ["-shared", "-fPIC", "-Wl,-z,defs", "-lm", "-o", library]
    done = subprocess.run(
        [*compiler, *STRICT, *options, *sources, *link], capture_output=True, text=True
    )
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return ctypes.CDLL(str(library))
