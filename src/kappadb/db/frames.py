"""Query results as pandas DataFrames, and the server's complaints as users' errors."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import psycopg

from kappadb.db.connection import Connection
from kappadb.errors import KappadbError, UsageError

if TYPE_CHECKING:
    from pandas import DataFrame

_FLOATS, _INTEGERS = {700, 701, 1700}, {20, 21, 23}


def frame_of(cursor: psycopg.Cursor[Any]) -> "DataFrame":
    """The rows of a cursor. NULL is NaN in a float column and <NA> in an integer one."""
    import pandas as pd

    if cursor.description is None:
        return pd.DataFrame()
    rows = cursor.fetchall()
    columns = zip(*rows, strict=True) if rows else [()] * len(cursor.description)
    series = {}
    for place, (field, values) in enumerate(zip(cursor.description, columns, strict=True)):
        dtype = "float64" if field.type_code in _FLOATS else None
        if field.type_code in _INTEGERS:
            dtype = "Int64" if None in values else "int64"
        series[place] = pd.Series(list(values), dtype=dtype)
    frame = pd.DataFrame(series)
    frame.columns = [field.name for field in cursor.description]
    return frame


def read_frame(connection: Connection, query: Any, *arguments: Any) -> "DataFrame":
    """The result of a query."""
    return frame_of(connection.execute(query, arguments or None))


def explain(error: psycopg.Error) -> KappadbError:
    """One line that says what the server refused."""
    text = " ".join((error.diag.message_primary or str(error)).split())
    hint = f" ({error.diag.message_hint})" if error.diag.message_hint else ""
    if isinstance(error, psycopg.errors.InsufficientPrivilege | psycopg.errors.NoDataFound):
        return KappadbError(text)
    if isinstance(error, psycopg.ProgrammingError | psycopg.DataError):
        return UsageError(text + hint)
    return KappadbError(f"the database failed: {text}{hint}")


@contextmanager
def explained() -> Iterator[None]:
    """Raise KappadbError in place of the driver's errors."""
    try:
        yield
    except psycopg.Error as error:
        raise explain(error) from error
