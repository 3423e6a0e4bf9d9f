"""Where each dialect of CSS3.0 puts a table's columns in a line."""

import re
from functools import cache
from typing import NamedTuple

from kappadb import css30

_IDS = "arid commid evid magid mbid mlid msid orid stassid wfid"
_KB = dict.fromkeys(_IDS.split(), 9) | {"lat": 11, "lon": 11, "amp": 11, "evname": 32, "tshift": 16}
_CSS31 = {
    **dict.fromkeys(f"{_IDS} chanid inid prefor lat lon nsamp".split(), 12),
    **dict.fromkeys(("time", "endtime", "ondate", "offdate"), 18),
    **{"sta": 14, "refsta": 14, "chan": 15, "loc": 2, "nass": 5, "ndef": 5, "auth": 30},
    **{"vmodel": 30, "evname": 50, "dnorth": 10, "deast": 10, "samprate": 14, "segtype": 8},
    **{"dir": 80, "dfile": 48},
}
_DIALECTS: list[tuple[str, dict[str, int]]] = [
    ("css3.0", {}),
    ("KB Core", _KB | {"lddate": 19}),
    ("KB Core", _KB | {"lddate": 19, "auth": 20}),
    ("KB Core", _KB | {"lddate": 19, "prefor": 9}),
    ("KB Core", _KB | {"lddate": 19, "prefor": 9, "auth": 20}),
    ("css3.1", _CSS31),
]
LONGEST_LDDATE = 40


class Layout(NamedTuple):
    """A table's columns at one dialect's widths. ``pattern`` slices a line padded to ``length``."""

    dialect: str
    columns: tuple[css30.Column, ...]
    length: int
    pattern: re.Pattern[str]


def _columns(table: str, dialect: str) -> list[css30.Column]:
    columns = list(css30.TABLES[table])
    if table == "origin":
        # Antelope's etype and review fill the seven characters that others give to etype.
        at = columns.index(css30.COLUMNS["etype"])
        columns[at : at + 2] = [columns[at]._replace(width=7)]
    elif (table, dialect) == ("affiliation", "KB Core"):
        columns[2:2] = [css30.COLUMNS["time"], css30.COLUMNS["endtime"]]
    elif (table, dialect) == ("event", "css3.1"):
        columns.insert(3, css30.COLUMNS["magid"])
    return columns


@cache
def layouts(table: str) -> list[Layout]:
    """The table's distinct layouts, the commonest first."""
    found: dict[tuple[css30.Column, ...], Layout] = {}
    for dialect, widths in _DIALECTS:
        columns = tuple(
            column._replace(width=widths.get(column.name, column.width))
            for column in _columns(table, dialect)
        )
        fields = "".join(f"(.{{{column.width}}}) " for column in columns[:-1])
        pattern = re.compile(f"{fields}(.{{0,{LONGEST_LDDATE}}})")
        length = sum(column.width + 1 for column in columns) - 1
        found.setdefault(columns, Layout(dialect, columns, length, pattern))
    return list(found.values())
