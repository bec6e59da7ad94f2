"""Running models: to their end in one call, or step by step."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from ctypes import Structure, c_double, c_int64, c_uint, c_uint64
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np

from . import _c
from ._c import lib
from ._calls import Progress, Resource, exclusive
from ._table import Array, Table, view
from ._values import (
    Compression,
    Names,
    Path,
    Paths,
    anchored,
    choice,
    copy,
    decode,
    encode,
    given,
    integer,
    lend,
    model_text,
    optional,
    several,
    strings,
)
from .errors import UsageError

if TYPE_CHECKING:
    from typing_extensions import Unpack

Files = Paths | Mapping[str, Path] | Mapping[str | None, Paths]

# The choices are in the order of the library's enumerations.
Interface = Literal["auto", "cs", "me"]
Solver = Literal["auto", "cvode", "euler"]
Isolation = Literal["auto", "always", "never"]
REAL, INTEGER, UNSIGNED, BOOLEAN, STRING, BINARY = range(6)
ITEMS: list[Any] = [c_double, c_int64, c_uint64, c_int64, _c.Bytes, _c.Bytes]


class RunOptions(TypedDict, total=False):
    """The options of `run` and `Simulation`. They mean what those of `costep run` do."""

    inputs: Files | None
    """Traces and tables to play: a file, several, or a mapping from ports to files."""
    outputs: Files | None
    """Files to record to, likewise."""
    parameters: Mapping[str, object] | None
    record: Names
    """The variables to keep, instead of the outputs. `*` and `?` are wildcards."""
    connect: Mapping[str, str]
    """From inputs to the outputs that feed them."""
    sources: Mapping[str, Path]
    """From components of an SSP system to the files that replace them."""
    start: float | None
    stop: float | None
    step: float | None
    model_steps: Mapping[str, float]
    hold: bool
    scan: bool
    libraries: Paths
    allow_download: bool
    type: str | None
    compression: Compression
    interface: Interface
    solver: Solver
    tolerance: float | None
    realtime: bool
    threads: int | None
    isolate: Isolation
    timeout: float | None
    verbose: bool
    keep: bool
    """False keeps no signals in memory, for a long run that records to files."""
    progress: Progress | None


class Result(Table):
    """The column `time`, and one for each recorded signal. An array signal has two dimensions."""

    units: dict[str, str]
    """Of each column, and empty where there is none."""
    steps: int
    ended_by: str | None
    """The model that ended the run, if one did."""

    def __init__(
        self, columns: dict[str, Array], units: dict[str, str], steps: int, ended_by: str | None
    ) -> None:
        super().__init__(columns)
        self.units, self.steps, self.ended_by = units, steps, ended_by


def items_of(signal: Structure) -> list[Any]:
    count = signal.rows * signal.width
    items = (ITEMS[signal.type] * count).from_address(signal.data or 0)[:]
    if signal.type >= STRING:
        return [copy(item) if signal.type == BINARY else decode(copy(item)) for item in items]
    return [bool(item) for item in items] if signal.type == BOOLEAN else list(items)


def array_of(signal: Structure) -> Array:
    if signal.type >= STRING:
        array = np.array(items_of(signal), dtype=object)
    else:
        kept = view(signal.data, signal.rows * signal.width, ITEMS[signal.type])
        array = kept.astype(bool if signal.type == BOOLEAN else kept.dtype)
    return array.reshape(signal.rows, signal.width) if signal.is_array else array


def item_for(name: str, type: int, value: Any) -> object:
    if type == STRING:
        return lend(encode(value))
    if type == BINARY:
        is_message = hasattr(value, "SerializeToString")
        return lend(value.SerializeToString() if is_message else bytes(memoryview(value)))
    if type == REAL:
        return value
    if isinstance(value, str | bytes):
        raise TypeError(f"{name} takes a number or a boolean, not {value!r:.60}")
    return bool(value) if type == BOOLEAN else integer(name, value, ITEMS[type])


def ports_and_files(files: Files) -> list[tuple[bytes | None, Path]]:
    by_port = files.items() if isinstance(files, Mapping) else [(None, files)]
    return [(optional(port), path) for port, paths in by_port for path in several(paths)]


def run_options(options: RunOptions) -> Structure:
    start, stop = options.get("start"), options.get("stop")
    return _c.RunOptions(
        has_start=start is not None,
        has_stop=stop is not None,
        start_s=start or 0,
        stop_s=stop or 0,
        step_s=options.get("step") or 0,
        hold=options.get("hold"),
        scan=options.get("scan"),
        folders=strings(options.get("libraries", ())),
        allow_download=options.get("allow_download"),
        trace_type=optional(options.get("type")),
        compression=choice("compression", options.get("compression", "zstd"), Compression),
        fmi_interface=choice("interface", options.get("interface", "auto"), Interface),
        solver=choice("solver", options.get("solver", "auto"), Solver),
        tolerance=options.get("tolerance") or 0,
        realtime=options.get("realtime"),
        threads=integer("threads", options.get("threads") or 0, c_uint),
        isolation=choice("isolate", options.get("isolate", "auto"), Isolation),
        timeout_s=options.get("timeout") or 0,
        debug_log=options.get("verbose"),
        keep_signals=options.get("keep", True),
    )


class Run(Resource):
    """A run that has been described, and not started."""

    def __init__(self, models: tuple[Path, ...], options: RunOptions) -> None:
        options = given(options, RunOptions)
        super().__init__(lib.costep_run_free, options.get("progress"))
        chosen = run_options(options)
        chosen.observer = self._handle.call.observer
        self._handle.call(lib.costep_run_new, chosen, self._handle.address)
        for model in models:
            self._call(lib.costep_run_add_model, encode(model))
        for port, path in ports_and_files(options.get("inputs") or ()):
            self._call(lib.costep_run_add_input, port, encode(path))
        self._outputs = ports_and_files(options.get("outputs") or ())
        for port, path in self._outputs:
            self._call(lib.costep_run_add_output, port, anchored(path))
        for name, value in (options.get("parameters") or {}).items():
            self._call(lib.costep_run_set, encode(name), encode(model_text(value)))
        for pattern in several(options.get("record", ())):
            self._call(lib.costep_run_record, encode(pattern))
        for name, output in options.get("connect", {}).items():
            self._call(lib.costep_run_connect, encode(name), encode(output))
        for name, path in options.get("sources", {}).items():
            self._call(lib.costep_run_set_source, encode(name), encode(path))
        for name, step in options.get("model_steps", {}).items():
            self._call(lib.costep_run_set_step, encode(name), step)

    def _result(self) -> Result:
        columns, units, signal, index = {}, {}, _c.Signal(), 0
        while lib.costep_run_get_signal(self._address, index, signal):
            name, index = decode(signal.name), index + 1
            columns[name], units[name] = array_of(signal), decode(signal.unit)
        summary = lib.costep_run_get_summary(self._address).contents
        return Result(columns, units, summary.steps, decode(summary.ended_by) or None)


def run(*models: Path, **options: Unpack[RunOptions]) -> Result:
    """Runs FMUs, logic or an SSP system to the end. `RunOptions` lists the options."""
    with Run(models, options) as job:
        job._call(lib.costep_run_execute)
        return job._result()


class Simulation(Run):
    """A run that you step yourself. Between steps, read and write variables by their names.

    `drive` names the inputs that you will write; `RunOptions` lists the other options. Closing it
    ends the models and completes the output files, which hold what has happened until then.
    """

    def __init__(self, *models: Path, drive: Names = (), **options: Unpack[RunOptions]) -> None:
        super().__init__(models, options)
        self._signal = _c.Signal()
        self._final: Result | None = None
        try:
            for name in several(drive):
                self._call(lib.costep_run_drive, encode(name))
            self._call(lib.costep_run_start)
        except BaseException:
            self._handle.free()
            raise
        self._must_be_closed([path for _, path in self._outputs])

    @property
    @exclusive
    def time(self) -> float:
        """Where the last step has ended, in seconds."""
        return float(lib.costep_run_get_summary(self._address).contents.end_s)

    @exclusive
    def step(self, count: int = 1) -> bool:
        """Takes so many steps. Returns False if the run has come to its end before that."""
        return self._call(lib.costep_run_step, integer("count", count, c_uint64))

    @exclusive
    def __getitem__(self, name: str) -> Any:
        """The value of an output, or of a variable that is recorded or driven."""
        signal = self._signal
        self._call(lib.costep_run_read, encode(name), signal)
        return array_of(signal)[0] if signal.is_array else items_of(signal)[0]

    @exclusive
    def __setitem__(self, name: str, value: Any) -> None:
        """Gives a driven input a value, which holds from the next step on."""
        signal, encoded = self._signal, encode(name)
        self._call(lib.costep_run_read, encoded, signal)
        values = np.asarray(value, dtype=object).flat if signal.is_array else [value]
        items = [item_for(name, signal.type, item) for item in values]
        data = (ITEMS[signal.type] * len(items))(*items)
        self._call(lib.costep_run_write, encoded, data, len(items))

    __iter__ = None  # Or Python would try __getitem__ with 0, 1 and so on.

    @exclusive
    def result(self) -> Result:
        """A copy of the signals so far. It can still be had after a failure, and after closing."""
        return self._result() if self._final is None else self._final

    @exclusive
    def close(self) -> None:
        """Ends the run, and completes the output files."""
        if self._handle.address:
            try:
                with contextlib.suppress(UsageError):  # A failure has finished it already.
                    self._call(lib.costep_run_finish)
                self._final = self._result()
            finally:
                self._handle.free()
