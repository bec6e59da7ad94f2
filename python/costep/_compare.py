"""Comparing a result with a reference, and showing files on a page."""

from __future__ import annotations

import json
from collections.abc import Mapping
from ctypes import Structure, c_char_p, c_void_p, pointer
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from . import _c
from ._c import lib
from ._calls import Caller, Progress
from ._values import (
    Names,
    Path,
    Paths,
    Seconds,
    choice,
    decode,
    encode,
    given,
    logic_options,
    optional,
    selection,
    strings,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

Checks = Literal["small", "all", "none"]


class CompareOptions(TypedDict, total=False):
    """Options of `compare` and `report`. They mean what those of `costep compare` do."""

    atol: float | None
    rtol: float | None
    time_tol: float | None
    ignore: Names
    hold: bool
    nan_is_gap: bool
    si: bool
    origin: str | None
    type: str | None
    topics: Names
    start: Seconds | None
    stop: Seconds | None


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


def compare_options(options: CompareOptions) -> Structure:
    options = given(options, CompareOptions)
    atol, rtol, time_tol = options.get("atol"), options.get("rtol"), options.get("time_tol")
    ignored = strings(options.get("ignore", ()))
    return _c.CompareOptions(
        tolerances=_c.Tolerances(atol=atol or 0, rtol=rtol or 0, time_s=time_tol or 0),
        has_atol=atol is not None,
        has_rtol=rtol is not None,
        has_time_tolerance=time_tol is not None,
        ignored=ignored.items,
        ignored_count=ignored.count,
        hold=options.get("hold"),
        nan_is_gap=options.get("nan_is_gap"),
        is_si=options.get("si"),
        origin=optional(options.get("origin")),
        type=optional(options.get("type")),
        selection=selection(options.get("topics", ()), options.get("start"), options.get("stop")),
    )


def compare(
    result: Path,
    reference: Path,
    *,
    progress: Progress | None = None,
    **options: Unpack[CompareOptions],
) -> Comparison:
    """Compares two tables or two traces. `CompareOptions` lists the options."""
    call, comparison, chosen = Caller(progress), c_void_p(), compare_options(options)
    chosen.observer = call.observer

    def printed(as_json: bool) -> str:
        text = c_char_p()
        call(lib.costep_comparison_print, comparison, as_json, text)
        return decode(text.value).rstrip()

    try:
        call(lib.costep_compare, encode(result), encode(reference), chosen, comparison)
        details = json.loads(printed(as_json=True))
        return Comparison(details["agrees"], printed(as_json=False), details)
    finally:
        lib.costep_comparison_free(comparison)


def report(
    paths: Paths,
    output: Path,
    *,
    title: str | None = None,
    check: Checks = "small",
    reference: Path | None = None,
    libraries: Paths = (),
    parameters: Mapping[str, object] | None = None,
    progress: Progress | None = None,
    **options: Unpack[CompareOptions],
) -> None:
    """Writes one HTML page that shows the files, and how they compare with `reference`."""
    call, files, comparison = Caller(progress), strings(paths), compare_options(options)
    chosen = _c.ReportOptions(
        title=optional(title),
        type=comparison.type,
        selection=comparison.selection,
        logic=logic_options(libraries, parameters),
        checks=choice("check", check, Checks),
        reference=optional(reference),
        comparison=pointer(comparison),
        observer=call.observer,
    )
    call(lib.costep_report, files.items, files.count, encode(output), chosen)
