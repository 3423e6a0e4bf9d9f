"""Summaries of many fits at 300 stations: python benchmarks/summaries.py SCRATCH [FITS]

Every event has 20 fits, all horizontal, and nearly all in the subset best.
"""

import sys
import time
from pathlib import Path

from measuring import command, new_database

import kappadb

_SET = {
    "caseid": "(SELECT case_id('default'))",
    "recid": "i",
    "orid": "i / 20",
    "sta": "'S' || (hashint4(i / 2) & 1048575) % 300",
    "chan": "(ARRAY['HHE', 'HHN'])[1 + i % 2]",
    "phase": "'S'",
    "family": "'recorded'",
    "horizontal": "true",
    "edist": "60000 * random()",
    "sqerr": "0.16 * random()",
    "snrpct": "0.9",
    "bfc": "1 + 15 * random()",
    "bst": "32 * random()",
}


def fill(db: kappadb.Database, fits: int) -> None:
    """Rows as wide as real ones: every measurement that a default fit has is filled."""
    db.case_add("default")
    columns = db.sql("SELECT * FROM srckappa LIMIT 0").select_dtypes(float).loc[:, :"fhi"]
    values = dict.fromkeys(columns, "0.06 * random()") | _SET
    db.sql(
        "SELECT setseed(0); INSERT INTO origin (orid, time, lat, lon, depth, mag) "
        f"SELECT i, i * 600, 33, -116, 10, 2 FROM generate_series(0, {fits // 20 - 1}) i;"
        f"INSERT INTO srckappa ({', '.join(values)}) SELECT {', '.join(values.values())} "
        f"FROM generate_series(0, {fits - 1}) i",
        write=True,
    )
    with db._open() as connection:
        connection.execute("VACUUM ANALYZE")
        connection.execute("CHECKPOINT")


def seconds(db: kappadb.Database, query: str) -> float:
    """The median of three runs, the result fetched."""
    times = []
    with db._open() as connection:
        for _ in range(3):
            start = time.perf_counter()
            connection.execute(query, prepare=False)
            times.append(time.perf_counter() - start)
    return sorted(times)[1]


def main(scratch: Path, most: int) -> None:
    folder = scratch / "summaries.db"
    for fits in (most // 10, most):
        with new_database(folder) as db:
            fill(db, fits)
            print(f"{fits:,} fits\n  kappadb k-summary {command(folder, 'k-summary')}")
            scan = seconds(db, "SELECT avg(kappa) FROM srckappa")
            print(f"  plain scan {scan:.2f} s")
            for name in ("bysta", "byevent", "status"):
                took = seconds(db, f"SELECT * FROM {name}()")
                print(f"  {name}() {took:.2f} s, {took / scan:.1f} scans")
                print(f"  kappadb {name} {command(folder, name)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), int(sys.argv[2]) if len(sys.argv) > 2 else 2_000_000)
