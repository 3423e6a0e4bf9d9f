"""Names for the array types used throughout."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Columns = dict[str, Array]
"""Named arrays of equal length: one element a record."""


def take(columns: Columns, rows: Any) -> Columns:
    """The chosen rows of every column."""
    return {name: values[rows] for name, values in columns.items()}
