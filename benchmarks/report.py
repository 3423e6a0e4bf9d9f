"""The report of many fits at 300 stations: python benchmarks/report.py SCRATCH [FITS]

The fits are those of summaries.py. They have no spectra, so the report has no fit sheets; their
number does not depend on the size of a case.
"""

import shutil
import sys
from pathlib import Path

from measuring import command, new_database
from summaries import fill

_SITES = (
    "INSERT INTO site (sta, ondate, lat, lon) SELECT 'S' || i, 1970001, "
    "32 + 2 * random(), -117 + 2 * random() FROM generate_series(0, 299) i"
)


def main(scratch: Path, fits: int) -> None:
    folder, out = scratch / "report.db", scratch / "report"
    with new_database(folder) as db:
        db.sql(_SITES, write=True)
        fill(db, fits)
        db.k_summary()
        cost = command(folder, "report", "--out", out, "--sheets", 0)
    sizes = [path.stat().st_size for path in out.rglob("*") if path.is_file()]
    print(f"{fits:,} fits: {cost}; {len(sizes):,} files of {sum(sizes) / 1e6:.0f} MB")
    shutil.rmtree(out)


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), int(sys.argv[2]) if len(sys.argv) > 2 else 2_000_000)
