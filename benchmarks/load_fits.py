"""Time and peak memory of `load --fits` on a made-up table.

python benchmarks/load_fits.py --rows 1000000
"""

import argparse
import random
import resource
import tempfile
import time
from pathlib import Path

import kappadb


def write_table(path: Path, rows: int) -> None:
    """Twenty fits an event, at 200 stations."""
    chance = random.Random(1)
    with path.open("w") as file:
        file.write("event,ml,station,channel,kappa_ms,distance_km,bst,sqerr\n")
        for row in range(rows):
            event = row // 20 + 1
            file.write(
                f"{event},{event % 40 / 10},S{chance.randrange(200)},HH{'EN'[row % 2]},"
                f"{chance.gauss(30, 8):.2f},{chance.uniform(1, 100):.2f},"
                f"{chance.uniform(1, 20):.2f},{chance.uniform(0, 0.3):.3f}\n"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as folder, kappadb.connect(Path(folder, "db")) as db:
        write_table(table := Path(folder, "fits.csv"), rows)
        db.upgrade()
        try:
            start = time.perf_counter()
            account = db.load(fits=table, case="made_up")
            seconds = time.perf_counter() - start
        finally:
            db.stop()
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{account.held['fits']:,} fits in {seconds:.1f} s; peak memory {peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
