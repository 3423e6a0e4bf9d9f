"""Names for the array types used throughout."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Columns = dict[str, Array]
"""Named arrays of equal length: one element a record."""


def take(columns: Columns, rows: Any) -> Columns:
    """The chosen rows of every column."""
    return {name: values[rows] for name, values in columns.items()}


def join(blocks: Sequence[Columns]) -> Columns:
    """The rows of several blocks, one after the other."""
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
