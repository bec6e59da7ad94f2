"""Python's values as the library takes them, and back."""

import ctypes
import math
import operator
import os
from collections.abc import Iterable, Mapping
from ctypes import Structure, c_char_p, c_int64
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any, Literal, TypeVar, cast, get_args

import numpy as np

from . import _c
from .errors import UsageError

Path = str | os.PathLike[str]
Paths = Path | Iterable[Path]
Names = str | Iterable[str]
Seconds = float | Fraction | Decimal
Options = TypeVar("Options", bound=Mapping[str, object])

# The choices are in the order of the library's enumerations.
Compression = Literal["zstd", "lz4", "none"]
Format = Literal["auto", "osi", "txth", "mcap"]


def encode(value: Path) -> bytes:
    text = os.fsdecode(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str):
        raise TypeError(f"expected text or a path, not {type(value).__name__}")
    encoded = text.encode(errors="surrogateescape")
    if b"\0" in encoded:
        raise UsageError(f"{value!r} holds a null character")
    return encoded


def optional(value: Path | None) -> bytes | None:
    return None if value is None else encode(value)


def anchored(path: Path) -> bytes:
    """For a file that is finished later, when the current folder may be another."""
    return b"-" if path == "-" else os.path.join(os.getcwdb(), encode(path))


def decode(value: bytes | None) -> str:
    return (value or b"").decode(errors="backslashreplace")


def several(values: Paths) -> list[Path]:
    return [values] if isinstance(values, str | os.PathLike) else list(values)


def strings(values: Paths) -> Structure:
    items = [encode(value) for value in several(values)]
    return _c.Strings((c_char_p * len(items))(*items), len(items))


def lend(data: bytes) -> Structure:
    """A view, which keeps `data` alive."""
    holder = ctypes.cast(c_char_p(data), ctypes.c_void_p)
    return _c.Bytes(holder, len(data))


def copy(view: Structure) -> bytes:
    return ctypes.string_at(view.data, view.size) if view.size else b""


def integer(name: str, value: int, kind: Any) -> int:
    """Refuses what ctypes would wrap around."""
    if kind(operator.index(value)).value != value:
        raise UsageError(f"{name} is out of range: {value}")
    return int(value)


def choice(name: str, value: str, literal: object) -> int:
    choices = get_args(literal)
    if value not in choices:
        raise UsageError(f"{name} is one of {', '.join(map(repr, choices))}, not {value!r}")
    return choices.index(value)


def suggestion(typed: str, names: Names) -> str:
    known = strings(names)
    nearest = _c.lib.costep_nearest_name(encode(typed), known.items, known.count)
    return f"; did you mean {decode(nearest)!r}?" if nearest else ""


def given(options: Options, typed_dict: type) -> Options:
    """Refuses an unknown option, and drops those that are None, which stands for the default."""
    for name in options:
        if name not in typed_dict.__annotations__:
            hint = suggestion(name, typed_dict.__annotations__)
            raise TypeError(f"there is no option {name!r}{hint}")
    return cast(Options, {name: value for name, value in options.items() if value is not None})


def nanoseconds(name: str, time: Seconds) -> int:
    """Goes by the digits, so that 1700000000.1 is not some nanoseconds short."""
    if not math.isfinite(time):
        raise UsageError(f"{name} must be finite, not {time}")
    return integer(name, round(Fraction(str(time)) * 10**9), c_int64)


def selection(topics: Names, start: Seconds | None, stop: Seconds | None) -> Structure:
    names = strings(topics)
    return _c.Selection(
        topics=names.items,
        topic_count=names.count,
        has_from=start is not None,
        has_to=stop is not None,
        from_ns=nanoseconds("start", start or 0),
        to_ns=nanoseconds("stop", stop or 0),
    )


def plain(value: object) -> object:
    """Enumerations, and NumPy's and pandas' values, as Python's own."""
    if isinstance(value, Enum):
        return value.value
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def model_text(value: object) -> str:
    """A value as `costep run --set` spells it."""
    value = plain(value)
    if isinstance(value, list | tuple | range):
        return " ".join(map(model_text, value))
    if isinstance(value, bytes | bytearray | memoryview):
        return value.hex()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Fraction):
        return str(float(value))
    if not isinstance(value, str | int | float | Decimal):
        raise TypeError(f"a parameter takes numbers, text, bytes or arrays, not {value!r:.60}")
    return str(value).lower() if isinstance(value, bool) else str(value)


def logic_text(value: object) -> str:
    """A value as a CDL expression. Text is taken for one already."""
    value = plain(value)
    if isinstance(value, list | tuple | range):
        return "{" + ",".join(map(logic_text, value)) + "}"
    return model_text(value)


def logic_options(libraries: Paths, parameters: Mapping[str, object] | None) -> Structure:
    settings = [f"{name}={logic_text(value)}" for name, value in (parameters or {}).items()]
    return _c.LogicOptions(folders=strings(libraries), settings=strings(settings))


def writer_options(format: Format, compression: Compression, *metadata: str | None) -> Structure:
    """The metadata come in the order of the struct, from `zero_time` on."""
    kinds = choice("format", format, Format), choice("compression", compression, Compression)
    return _c.WriterOptions(*kinds, None, *map(optional, metadata))
