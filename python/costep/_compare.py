"""Comparing a result with a reference."""

from __future__ import annotations

import json
from ctypes import c_char_p, c_void_p
from dataclasses import dataclass, field
from typing import Any

from . import _c
from ._c import lib
from ._calls import Caller, Progress
from ._values import Names, Path, Seconds, decode, encode, optional, selection, strings


@dataclass(frozen=True)
class Comparison:
    """True if the result agrees with the reference. As a string, it says where it does not."""

    agrees: bool
    text: str
    details: dict[str, Any] = field(repr=False)
    """With the keys of `costep compare --json`."""

    def __bool__(self) -> bool:
        return self.agrees

    def __str__(self) -> str:
        return self.text


def compare(
    result: Path,
    reference: Path,
    *,
    atol: float | None = None,
    rtol: float | None = None,
    time_tol: float | None = None,
    ignore: Names = (),
    hold: bool = False,
    nan_is_gap: bool = False,
    si: bool = False,
    origin: str | None = None,
    type: str | None = None,
    topics: Names = (),
    start: Seconds | None = None,
    stop: Seconds | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Compares two tables or two traces, as `costep compare` does. A difference is no failure."""
    call, comparison, ignored = Caller(progress), c_void_p(), strings(ignore)
    options = _c.CompareOptions(
        **tolerances(atol, rtol, time_tol),
        ignored=ignored.items,
        ignored_count=ignored.count,
        hold=hold,
        nan_is_gap=nan_is_gap,
        is_si=si,
        origin=optional(origin),
        type=optional(type),
        selection=selection(topics, start, stop),
        observer=call.observer,
    )

    def printed(as_json: bool) -> str:
        text = c_char_p()
        call(lib.costep_comparison_print, comparison, as_json, text)
        return decode(text.value).rstrip()

    try:
        call(lib.costep_compare, encode(result), encode(reference), options, comparison)
        details = json.loads(printed(as_json=True))
        return Comparison(details["agrees"], printed(as_json=False), details)
    finally:
        lib.costep_comparison_free(comparison)


def tolerances(atol: float | None, rtol: float | None, time_tol: float | None) -> dict[str, Any]:
    return {
        "tolerances": _c.Tolerances(atol=atol or 0, rtol=rtol or 0, time_s=time_tol or 0),
        "has_atol": atol is not None,
        "has_rtol": rtol is not None,
        "has_time_tolerance": time_tol is not None,
    }
