"""Calling the library: failures, log lines, progress, Ctrl-C, and the lives of its objects."""

from __future__ import annotations

import functools
import logging
import os
import sys
import threading
import weakref
from collections.abc import Callable
from ctypes import c_void_p, pointer
from typing import TYPE_CHECKING, Any, Concatenate, NoReturn, ParamSpec, TypeVar

from . import _c
from ._values import Path, decode
from .errors import BY_STATUS, Error, UsageError

if TYPE_CHECKING:
    from typing_extensions import Self

Progress = Callable[[float | None], object]
P = ParamSpec("P")
T = TypeVar("T")
R = TypeVar("R", bound="Resource")

LOGGER = logging.getLogger("costep")
LEVELS = {0: logging.INFO, 1: logging.WARNING}
PATIENCE_AT_EXIT_S = 3


def main_thread_is_interrupted(earlier: object) -> bool:
    """Whether it is handling a KeyboardInterrupt, or has let one through since `earlier`."""
    handled: object = sys._current_exceptions().get(threading.main_thread().ident or 0)
    handled = handled[1] if isinstance(handled, tuple) else handled  # A tuple before Python 3.12.
    unhandled = getattr(sys, "last_value", None)
    return isinstance(handled, KeyboardInterrupt) or (
        isinstance(unhandled, KeyboardInterrupt) and unhandled is not earlier
    )


class Caller:
    """Makes calls, one at a time, and is their observer.

    An exception cannot pass through C. One that is raised in a callback is kept, makes the next
    progress report stop the work, and is raised again when the call has returned.
    """

    def __init__(self, progress: Progress | None = None) -> None:
        self.listener: int | None = None  # The thread that is in a callback.
        self.raised: BaseException | None = None
        self._progress = progress
        self._error = _c.Error()
        self._is_on_main_thread = True
        self._last_unhandled: object = None
        self._usual_hook = sys.unraisablehook
        # A callback that raises returns an undefined byte. The outer one makes a true bool of it.
        on_progress = _c.Progress(_c.Progress(self._on_progress))
        self.observer = pointer(_c.Observer(_c.Log(self._on_log), on_progress))

    def __call__(self, function: Any, *arguments: object) -> bool:
        """Calls a function that returns a status. Returns False for COSTEP_END."""
        status = self.watch(function, *arguments, self._error)
        if status not in (_c.OK, _c.END):
            raise BY_STATUS.get(status, Error)(decode(self._error.message))
        return bool(status == _c.OK)

    def watch(self, function: Any, *arguments: object) -> Any:
        """Calls any function that may call back."""
        self._is_on_main_thread = threading.get_ident() == threading.main_thread().ident
        if self._is_on_main_thread:
            self._usual_hook = sys.unraisablehook
            try:
                sys.unraisablehook = self._on_unraisable
                result = function(*arguments)
            finally:
                sys.unraisablehook = self._usual_hook
        else:
            self._last_unhandled = getattr(sys, "last_value", None)
            result = function(*arguments)
        if self.raised is not None:
            self._raise_kept(self.raised)
        return result

    def _raise_kept(self, raised: BaseException) -> NoReturn:
        self.raised = None
        raise raised

    def _on_unraisable(self, report: sys.UnraisableHookArgs) -> None:
        # Python runs a signal's handler on entering a callback, before any `try` there could begin.
        frame = report.exc_traceback.tb_frame if report.exc_traceback else None
        if frame and frame.f_globals is globals():
            self.raised = self.raised or report.exc_value
        else:
            self._usual_hook(report)

    def _tell(self, listener: Callable[..., object], *news: object) -> None:
        try:
            self.listener = threading.get_ident()
            listener(*news)
        except BaseException as raised:
            self.raised = self.raised or raised
        finally:
            self.listener = None

    def _on_log(self, _: object, severity: int, text: bytes) -> None:
        self._tell(LOGGER.log, LEVELS.get(severity, logging.ERROR), "%s", decode(text))

    def _on_progress(self, _: object, fraction: float) -> bool:
        if not self._is_on_main_thread and main_thread_is_interrupted(self._last_unhandled):
            self.raised = self.raised or KeyboardInterrupt()
        if self._progress and self.raised is None:
            self._tell(self._progress, fraction if fraction >= 0 else None)
        return self.raised is None


class Handle:
    """One object of the library, and who is using it."""

    def __init__(self, free: Any, progress: Progress | None) -> None:
        self.address = c_void_p()
        self.call = Caller(progress)
        self.lock = threading.RLock()
        self.is_busy = False
        self._process = os.getpid()
        self._free = free

    def is_ours(self) -> bool:
        """False after a fork, since the object's files and processes are the parent's."""
        return self._process == os.getpid()

    def free(self) -> None:
        address, self.address = self.address, c_void_p()
        if address:
            self.call.watch(self._free, address)

    def abandon(self) -> None:
        """Its owner is gone, or Python is ending, perhaps while a daemon thread is in a call."""
        if not self.is_ours():
            return
        if self.is_busy:
            self.call.raised = SystemExit()
        if self.lock.acquire(timeout=PATIENCE_AT_EXIT_S):
            try:
                self.call.raised = None
                self.free()
            finally:
                self.lock.release()


def exclusive(method: Callable[Concatenate[R, P], T]) -> Callable[Concatenate[R, P], T]:
    """Makes other threads wait, and refuses a callback or signal handler that would cut in."""

    @functools.wraps(method)
    def guarded(self: R, /, *arguments: P.args, **options: P.kwargs) -> T:
        handle = self._handle
        if not handle.is_ours():
            raise UsageError(f"this {type(self).__name__} belongs to the process that opened it")
        if handle.call.listener != threading.get_ident():
            with handle.lock:
                if not handle.is_busy:
                    try:
                        handle.is_busy = True
                        return method(self, *arguments, **options)
                    finally:
                        handle.is_busy = False
        raise UsageError(f"this {type(self).__name__} is in the middle of another call")

    return guarded


def warn_if_open(handle: Handle, paths: str) -> None:
    if handle.address and handle.is_ours():
        LOGGER.warning("%s: discarded, since what was writing it was never closed", paths)


class Resource:
    """Owns an object of the library. Every method that touches it must be `exclusive`."""

    def __init__(self, free: Any, progress: Progress | None = None) -> None:
        self._handle = Handle(free, progress)
        weakref.finalize(self, self._handle.abandon)

    @property
    def _address(self) -> c_void_p:
        if not self._handle.address:
            raise UsageError(f"this {type(self).__name__} is closed")
        return self._handle.address

    def _must_be_closed(self, outputs: list[Path]) -> None:
        if outputs:
            weakref.finalize(self, warn_if_open, self._handle, ", ".join(map(str, outputs)))

    def _call(self, function: Any, *arguments: object) -> bool:
        return self._handle.call(function, self._address, *arguments)

    @exclusive
    def close(self) -> None:
        """Frees what it holds. Closing twice does no harm."""
        self._handle.free()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be copied or pickled")
