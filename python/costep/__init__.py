"""Runs FMI and OSMP models and CDL logic, and reads and writes OSI traces. See docs/python.md."""

from . import _c
from ._compare import CompareOptions, Comparison, compare, report
from ._jobs import Finding, Recovery, check, convert, export, info, recover
from ._run import Result, RunOptions, Simulation, run
from ._table import Table
from ._trace import Channel, Fields, Frame, Trace, gather
from ._writer import Writer
from .errors import (
    Error,
    FileError,
    LimitError,
    MalformedError,
    ModelError,
    TruncatedError,
    UnsupportedError,
    UsageError,
)

__version__: str = _c.lib.costep_version().decode()

__all__ = [
    "Channel",
    "CompareOptions",
    "Comparison",
    "Error",
    "Fields",
    "FileError",
    "Finding",
    "Frame",
    "LimitError",
    "MalformedError",
    "ModelError",
    "Recovery",
    "Result",
    "RunOptions",
    "Simulation",
    "Table",
    "Trace",
    "TruncatedError",
    "UnsupportedError",
    "UsageError",
    "Writer",
    "check",
    "compare",
    "convert",
    "export",
    "gather",
    "info",
    "recover",
    "report",
    "run",
]
