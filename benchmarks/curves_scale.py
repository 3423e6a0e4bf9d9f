"""Time and peak memory of nonparametric and compare on a large table of measurements.

    python benchmarks/curves_scale.py --rows 1000000

Each command runs as its own process, and the memory is that process's; the server's is apart.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LIMIT_GB = 2.0
COMMANDS = ("nonparametric --magnitude", "nonparametric", "compare components")


def write_table(path: Path, rows: int, stations: int) -> None:
    """Each event has both horizontals at ten stations, with 8 ms of scatter."""
    import numpy as np
    import pandas as pd
    from curves_accuracy import rise_and_fall

    rng = np.random.default_rng(1)
    event, place = np.divmod(np.arange(rows), 20)
    site = (rng.integers(stations, size=event[-1] + 1)[event] + place // 2) % stations
    distance = rng.uniform(0, 1e5, rows).round()[np.arange(rows) // 2]
    kappa = 0.01 + 0.05 * site / stations + rise_and_fall(distance) + rng.normal(0, 0.008, rows)
    table = {
        "orid": event + 1,
        "sta": np.char.add("S", site.astype(str)),
        "chan": np.where(place % 2, "HHN", "HHE"),
        "edist (m)": distance,
        "mag": rng.uniform(0.5, 3.5, event[-1] + 1).round(2)[event],
        "kappa (s)": kappa.round(6),
    }
    pd.DataFrame(table).to_csv(path, index=False)


def run(*arguments: object) -> tuple[float, float, float]:
    """Seconds, CPU seconds and peak GB of one Python process."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    return (
        time.perf_counter() - start,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss * 1024 / 1e9,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--stations", type=int, default=100)
    parser.add_argument("--write", type=Path, help="only write the table, to this file")
    options = parser.parse_args()
    if options.write:
        return write_table(options.write, options.rows, options.stations)
    with tempfile.TemporaryDirectory() as folder:
        table, kappadb = Path(folder, "fits.csv"), ("-m", "kappadb", "--db", Path(folder, "db"))
        # A child starts with its parent's peak memory, so the parent holds no table.
        run(__file__, *sys.argv[1:], "--write", table)
        run(*kappadb, "load", "--fits", table, "--case", "default")
        run(*kappadb, "db", "start")
        try:
            peaks = []
            for command in COMMANDS:
                seconds, cpu, peak = run(*kappadb, *command.split(), "--subset", "all")
                print(f"{command:26} {seconds:6.1f} s ({cpu:.1f} s CPU)  {peak:.2f} GB")
                peaks.append(peak)
        finally:
            run(*kappadb, "db", "stop")
    if max(peaks) > LIMIT_GB:
        raise SystemExit(f"over {LIMIT_GB:g} GB")


if __name__ == "__main__":
    main()
