"""The library's failures, as exceptions that carry its message."""

__all__ = [
    "Error",
    "FileError",
    "LimitError",
    "MalformedError",
    "ModelError",
    "TruncatedError",
    "UnsupportedError",
    "UsageError",
]


class Error(Exception):
    """Any failure of the library."""


class UsageError(Error, ValueError):
    """The request is wrong: an unknown name, an ambiguous chain, an object that is closed."""


class FileError(Error, OSError):
    """The system refused to open, read or write something."""


class MalformedError(Error, ValueError):
    """The input breaks the rules of its format."""


class TruncatedError(MalformedError):
    """The input stops in the middle of something. `recover` saves what is whole."""


class UnsupportedError(Error):
    """The input is valid, but costep cannot handle it."""


class LimitError(Error):
    """The input passes a stated limit on size or nesting."""


class ModelError(Error):
    """A model reported an error, crashed or hung."""


BY_STATUS: dict[int, type[Exception]] = {
    2: UsageError,
    3: FileError,
    4: MalformedError,
    5: TruncatedError,
    6: UnsupportedError,
    7: LimitError,
    8: MemoryError,
    9: ModelError,
}
