"""Load and work on simulated records: python benchmarks/work.py SCRATCH [EVENTS]

Each event has 90 records. The simulation is kept in SCRATCH for the next run.
"""

import sys
import time
from pathlib import Path

import numpy as np
from measuring import command, new_database
from scipy import fft

from kappadb.pipeline.simulate import simulate
from kappadb.science.simulation import Scenario


def floor_s() -> float:
    """The time of 14 float32 real FFTs of 500 samples, at the batch size that is fastest."""
    times = []
    for records in (8, 32, 128):
        batch = np.random.default_rng(0).random((14 * records, 500), np.float32)
        for _ in range(100):
            start = time.perf_counter()
            fft.rfft(batch)
            times.append((time.perf_counter() - start) / records)
    return min(float(np.median(part)) for part in np.split(np.array(times), 3))


def main(scratch: Path, events: int) -> None:
    folder = scratch / "work.db"
    for size in (events // 10, events):
        files, records = scratch / f"simulated-{size}", 90 * size
        simulate(files, Scenario(stations=30, events=size))
        with new_database(folder) as db:
            print(f"{records:,} records\n  load      {command(folder, 'load', files)}")
            costs, floors = {}, [floor_s()]
            for jobs in (1, 2):
                db.sql("TRUNCATE spectrum, srckappa, reject", write=True)
                db.sql("CHECKPOINT", write=True)
                costs[jobs] = command(folder, "work", "-j", jobs)
                floors.append(floor_s())
                print(f"  work -j {jobs} {costs[jobs]}")
            db.case_add("refit", fthi=30)
            refit = command(folder, "work", "--case", "refit", "-j", 1)
            reasons = db.rejected()["detail"].str[:40].value_counts().to_dict()
            fits = db.sql("SELECT count(*) FROM srckappa").iat[0, 0]
        floor, each = float(np.median(floors)), costs[1].wall_s / records
        print(f"  refit     {refit}\n  {fits:,} fits in the two cases; rejected: {reasons}")
        print("  floors, us:", *(f"{each_s * 1e6:.1f}" for each_s in floors))
        print(f"  {each * 1e6:.0f} us a record: {each / floor:.1f} floors of {floor * 1e6:.1f} us")
        print(f"  two workers: {costs[1].wall_s / costs[2].wall_s:.2f} times one")
        print(f"  refit: {costs[1].wall_s / refit.wall_s:.2f} times faster")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), int(sys.argv[2]) if len(sys.argv) > 2 else 2000)
