"""Reads the database as it stood at one moment, a block of rows at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from psycopg.rows import dict_row

from kappadb.db import cases
from kappadb.db.connection import Connection


@contextmanager
def snapshot(connection: Connection, case: str) -> Iterator[cases.Case | None]:
    """A read-only transaction, and the case. Only the default case may be absent."""
    with connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        connection.execute("SET LOCAL cursor_tuple_fraction = 1; SET LOCAL jit = off")
        yield (cases.find if case == cases.DEFAULT_CASE else cases.get)(connection, case)


def stream(connection: Connection, query: str, arguments: Any = None) -> Iterator[dict[str, Any]]:
    """The rows of a query."""
    with connection.cursor("export", row_factory=dict_row) as cursor:
        cursor.itersize = 2000
        yield from cursor.execute(query, arguments)
