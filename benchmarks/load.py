"""A large catalogue, and day files: python benchmarks/load.py SCRATCH [EVENTS]"""

import sys
from pathlib import Path

import numpy as np
from measuring import command, new_database

from kappadb.formats import simulated
from kappadb.science.simulation import Scenario, draw_network, recordings


def catalogue(scratch: Path, events: int) -> None:
    """One QuakeML file, with P and S at three stations an event."""
    path, folder = scratch / "catalogue.xml", scratch / "load.db"
    simulated.write_catalogue(draw_network(Scenario(stations=3, events=events)), path)
    with new_database(folder):
        size = f"{events:,} events, {path.stat().st_size / 1e6:.0f} MB"
        print(f"load {size}: {command(folder, 'load', path)}")
    path.unlink()


def day_files(scratch: Path) -> None:
    """The same 1,000 events at two stations, as day-long traces and as short ones."""
    network = draw_network(Scenario(stations=2, events=1000, interval_s=85))
    names, midnight = network.stations["name"].tolist(), 1_577_836_800.0
    short = [(names[i], *rest) for event in range(1000) for i, *rest in recordings(network, event)]
    rng, days = np.random.default_rng(0), {}
    for sta, chan, start, counts in short:
        if (sta, chan) not in days:
            days[sta, chan] = rng.normal(0, 12, 8_640_000).astype(np.int32)
        days[sta, chan][round((start - midnight) * 100) :][: len(counts)] = counts
    long = [(*codes, midnight, counts) for codes, counts in days.items()]
    files, folder = scratch / "day", scratch / "load.db"
    files.mkdir(exist_ok=True)
    simulated.write_catalogue(network, files / "catalogue.xml")
    simulated.write_stations(network, files / "stations.xml")
    for name, traces in (("40 s traces", short), ("day-long traces", long)):
        simulated.write_waveforms(traces, 100.0, files / "waveforms.mseed")
        with new_database(folder):
            command(folder, "load", files)
            print(f"work -j 1 on 6,000 records in {name}: {command(folder, 'work', '-j', 1)}")


if __name__ == "__main__":
    place, count = Path(sys.argv[1]).absolute(), int(sys.argv[2]) if len(sys.argv) > 2 else 100_000
    place.mkdir(exist_ok=True)
    for size in (count // 10, count):
        catalogue(place, size)
    day_files(place)
