"""Small CSS3.0 databases for tests."""

from pathlib import Path

from kappadb import css30
from kappadb.formats.css.flat import format_row

T0 = 1_000_000_000.0
CHANNEL = {"sta": "ABC", "chan": "HHE", "time": T0}
GEOPHONE = """# 2 Hz, damping 0.7071
theoretical 1 instrument paz test
  1.0  0
  2 poles
 -8.885766  8.885766 0 0
 -8.885766 -8.885766 0 0
  {count}
{zeros}
"""


def geophone(zeros=2):
    """A response file: to velocity with two zeros, and to displacement with three."""
    return GEOPHONE.format(count=zeros, zeros="0 0 0 0\n" * zeros)


def write_tables(prefix, **tables):
    """Write each table from a row or a list of rows, and return the prefix."""
    Path(prefix).parent.mkdir(parents=True, exist_ok=True)
    for table, rows in tables.items():
        lines = [
            format_row(css30.TABLES[table], r) for r in (rows if isinstance(rows, list) else [rows])
        ]
        Path(f"{prefix}.{table}").write_text("".join(f"{line}\n" for line in lines))
    return prefix


def run(**changes):
    """A row of wfdisc."""
    row = {"wfid": 1, "nsamp": 5, "samprate": 100.0, "datatype": "s4", "dir": ".", "dfile": "a.w"}
    return CHANNEL | row | changes
