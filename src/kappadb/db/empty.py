"""Says why a subset holds no fits."""

import re

from psycopg import sql

from kappadb.db import subsets
from kappadb.db.connection import Connection


def why_empty(connection: Connection, case: str, subset: str) -> str | None:
    """One line that names the cause, or None if the subset holds a fit."""
    conditions = subsets.resolve(connection, subset).conditions
    query = "SELECT condition, remaining FROM condition_steps(%s, %s::text[])"
    steps = connection.execute(query, (case, conditions)).fetchall()
    if steps[-1][1]:
        return None
    if not steps[0][1]:
        return f"case {case} has no fits"
    words = set(re.findall(r"\w+", " ".join(conditions)))
    described = connection.execute("TABLE fit LIMIT 0").description or ()
    names = [column.name for column in described if column.name in words]
    counts = sql.SQL(", ").join(sql.SQL("count({})").format(sql.Identifier(n)) for n in names)
    counting = sql.SQL("SELECT ARRAY[{}]::bigint[] FROM fit WHERE caseid = case_id(%s) GROUP BY ()")
    filled = connection.execute(counting.format(counts), (case,)).fetchall()[0][0]
    if absent := [name for name, count in zip(names, filled, strict=True) if not count]:
        cause = f"the fits of case {case} have no {' or '.join(absent)}"
        return f"subset {subset} is empty, because {cause}; give --subset horizontal or all"
    last = next(condition for condition, remaining in steps if not remaining)
    return f"subset {subset} is empty: `{last}` removes the last fits of case {case}"
