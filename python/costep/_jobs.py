"""Whole jobs on files. Each is a verb of the command, and its options mean the same."""

from __future__ import annotations

import json
import os
import pathlib
from collections.abc import Mapping
from ctypes import Structure, c_char_p, c_int, c_size_t, c_void_p
from dataclasses import dataclass
from typing import Any, Literal

from . import _c
from ._c import lib
from ._calls import Caller, Progress
from ._values import (
    Compression,
    Format,
    Names,
    Path,
    Paths,
    Seconds,
    choice,
    decode,
    encode,
    integer,
    logic_options,
    optional,
    selection,
    several,
    strings,
    writer_options,
)

Dialect = Literal["spec", "modelica-json"]
ERROR = 2  # Of costep_severity.


def text_from(call: Caller, function: Any, *arguments: object) -> bytes:
    """For a function whose last result is a text that the caller must free."""
    text = c_char_p()
    try:
        call(function, *arguments, text)
        return text.value or b""
    finally:
        lib.costep_text_free(text)


def info(
    path: Path,
    *,
    type: str | None = None,
    libraries: Paths = (),
    parameters: Mapping[str, object] | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Says what a file holds, with the keys of `costep info --json`."""
    call = Caller(progress)
    options = _c.InfoOptions(
        as_json=True,
        type=optional(type),
        logic=logic_options(libraries, parameters),
        observer=call.observer,
    )
    return dict(json.loads(text_from(call, lib.costep_info, encode(path), options)))


@dataclass(frozen=True)
class Finding:
    """The first departure from one rule in one file, and how many there are."""

    file: str
    severity: Literal["error", "warning"]
    rule: str
    where: str
    message: str
    count: int


def finding_of(found: Structure) -> Finding:
    texts = {name: decode(getattr(found, name)) for name in ("file", "rule", "where", "message")}
    return Finding(
        **texts, severity="error" if found.severity == ERROR else "warning", count=found.count
    )


def check(
    paths: Paths,
    *,
    ignore: Names = (),
    type: str | None = None,
    rules: Path | None = None,
    run: bool = False,
    timeout: float | None = None,
    sources: Mapping[str, Path] | None = None,
    libraries: Paths = (),
    parameters: Mapping[str, object] | None = None,
    progress: Progress | None = None,
) -> list[Finding]:
    """Finds every departure from the rules of each file's format. Damage is a finding too."""
    call, findings = Caller(progress), c_void_p()
    options = _c.CheckOptions(
        type=optional(type),
        rules_path=optional(rules),
        run=run,
        timeout_s=timeout or 0,
        sources=strings(f"{name}={os.fspath(path)}" for name, path in (sources or {}).items()),
        logic=logic_options(libraries, parameters),
        observer=call.observer,
    )
    try:
        call(lib.costep_findings_new, findings)
        for pattern in several(ignore):
            call(lib.costep_findings_ignore, findings, encode(pattern))
        for path in several(paths):
            call(lib.costep_check, encode(path), options, findings)
        count = lib.costep_findings_count(findings)
        return [finding_of(lib.costep_findings_get(findings, i).contents) for i in range(count)]
    finally:
        lib.costep_findings_free(findings)


def convert(
    inputs: Paths,
    output: Path,
    *,
    type: str | None = None,
    topics: Names = (),
    start: Seconds | None = None,
    stop: Seconds | None = None,
    carry_road: bool = False,
    format: Format = "auto",
    compression: Compression = "zstd",
    zero_time: str | None = None,
    creation_time: str | None = None,
    description: str | None = None,
    authors: str | None = None,
    data_sources: str | None = None,
    channel_description: str | None = None,
    libraries: Paths = (),
    parameters: Mapping[str, object] | None = None,
    flatten_arrays: bool = False,
    evaluate: bool = False,
    dialect: Dialect = "spec",
    progress: Progress | None = None,
) -> pathlib.Path:
    """Converts, merges or cuts traces, or translates logic. Returns the path that was written."""
    call, paths = Caller(progress), strings(inputs)
    options = _c.ConvertOptions(
        type=optional(type),
        selection=selection(topics, start, stop),
        carry_road=carry_road,
        output=writer_options(
            format, compression, zero_time, creation_time, description, authors, data_sources
        ),
        channel_description=optional(channel_description),
        logic=logic_options(libraries, parameters),
        flatten_arrays=flatten_arrays,
        evaluate=evaluate,
        dialect=choice("dialect", dialect, Dialect),
        observer=call.observer,
    )
    written = text_from(call, lib.costep_convert, paths.items, paths.count, encode(output), options)
    return pathlib.Path(os.fsdecode(written))


@dataclass(frozen=True)
class Recovery:
    """What `recover` has saved, and what it could not."""

    messages: int
    lost_messages: int
    """Known to be lost. More may be, unless `is_exact`."""
    lost_bytes: int
    damaged_places: int
    is_exact: bool


def recover(
    input: Path,
    output: Path,
    *,
    type: str | None = None,
    topics: Names = (),
    start: Seconds | None = None,
    stop: Seconds | None = None,
    format: Format = "auto",
    compression: Compression = "zstd",
    progress: Progress | None = None,
) -> Recovery:
    """Saves every whole message of a cut or damaged trace. Having lost some is no failure."""
    call, saved = Caller(progress), _c.Recovery()
    options = _c.ConvertOptions(
        type=optional(type),
        selection=selection(topics, start, stop),
        output=writer_options(format, compression),
        observer=call.observer,
    )
    call(lib.costep_recover, encode(input), encode(output), options, saved)
    loss = saved.loss
    return Recovery(saved.messages, loss.messages, loss.bytes, loss.places, loss.is_exact)


def export(
    logic: Path,
    output: Path,
    *,
    fmi: Literal[2, 3] | None = None,
    scan: bool = False,
    record: Names = (),
    name: str | None = None,
    history: int | None = None,
    compiler: Path | None = None,
    libraries: Paths = (),
    parameters: Mapping[str, object] | None = None,
    progress: Progress | None = None,
) -> None:
    """Writes control logic as an FMU if `output` ends in .fmu, and otherwise as a folder of C."""
    call = Caller(progress)
    options = _c.ExportOptions(
        logic=logic_options(libraries, parameters),
        scan=scan,
        recorded=strings(record),
        name=optional(name),
        history_points=integer("history", history or 0, c_size_t),
        fmi_version=integer("fmi", fmi or 0, c_int),
        compiler=optional(compiler),
        observer=call.observer,
    )
    call(lib.costep_export, encode(logic), encode(output), options)
