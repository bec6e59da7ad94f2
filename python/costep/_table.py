"""Named columns of NumPy arrays."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from ctypes import c_char
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._values import suggestion

if TYPE_CHECKING:
    import pandas

Array = NDArray[Any]


def view(address: int | None, count: int, dtype: DTypeLike, owner: object = None) -> Array:
    """An array over the library's memory. It and every view of it keep `owner` alive."""
    if not address or not count:
        return np.empty(0, dtype)
    memory = (c_char * (count * np.dtype(dtype).itemsize)).from_address(address)
    vars(memory)["owner"] = owner
    return np.frombuffer(memoryview(memory), dtype)


def are_equal(a: Array, b: Array) -> bool:
    return bool(np.array_equal(a, b, equal_nan=a.dtype.kind == b.dtype.kind == "f"))


class Table(Mapping[str, Array]):
    """A mapping from names to arrays that have one item for each row."""

    def __init__(self, columns: dict[str, Array]) -> None:
        self._columns = columns

    def __getitem__(self, name: str) -> Array:
        if name not in self._columns:
            raise KeyError(f"there is no column {name!r}{suggestion(str(name), self._columns)}")
        return self._columns[name]

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Mapping)
            and self.keys() == other.keys()
            and all(are_equal(column, np.asarray(other[name])) for name, column in self.items())
        )

    def __repr__(self) -> str:
        rows = len(next(iter(self.values()), ()))
        return f"<{type(self).__name__} with {rows} rows of {', '.join(self)}>"

    def to_pandas(self) -> pandas.DataFrame:
        """A copy as a frame. An array signal `x` becomes the columns `x[1]`, `x[2]` and so on."""
        try:
            import pandas
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError("to_pandas() needs: pip install pandas") from error
        flat: dict[str, Array] = {}
        for name, column in self.items():
            if column.ndim == 1:
                flat[name] = column
            else:
                flat |= {f"{name}[{i}]": element for i, element in enumerate(column.T, 1)}
        return pandas.DataFrame(flat)
