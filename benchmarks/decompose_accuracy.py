"""How well `kappadb decompose` recovers simulated networks, from their waveforms.

    python benchmarks/decompose_accuracy.py --seeds 1 2 3 4 5 6
    python benchmarks/decompose_accuracy.py --seeds 7 8 --exponent 0.25

Each network has 12 stations with resonances, Q 500, and 200 events of Mw 1.2 to 3.4. One row is
printed for each preset and for the subset best, the subset horizontal, and horizontal again after
5% of the stored spectra were made 55 times too large, flat, or another record's.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import kappadb
from kappadb.pipeline.simulate import simulate
from kappadb.science.simulation import Scenario

CORRUPT = """
    WITH chosen AS (
        SELECT *, row_number() OVER mixed AS place, lag(signal) OVER mixed AS other,
            lag(level) OVER mixed AS other_level
        FROM spectrum WINDOW mixed AS (PARTITION BY setid ORDER BY md5(level::text)))
    UPDATE spectrum p SET
        level = CASE place % 3 WHEN 0 THEN p.level + 4 WHEN 1 THEN p.level ELSE other_level END,
        signal = CASE place % 3 WHEN 0 THEN p.signal
            WHEN 1 THEN decode(repeat('00', length(p.signal)), 'hex') ELSE other END
    FROM chosen c WHERE (p.setid, p.recid) = (c.setid, c.recid) AND place % 20 = 0"""


def judge(db, case, subset, truth):
    """Measured over true values, and the share of events whose 95% bounds hold the truth."""
    summary, events = db.decompose(case, subset).iloc[0], db.source_params(case, subset)
    stress, moment = (truth[name][events.orid - 1] for name in ("stress_drop_pa", "moment_nm"))
    missed = (events.stress_low > stress / 1e6) | (events.stress_high < stress / 1e6)
    return {
        "stress": summary.stress * 1e6 / np.median(truth["stress_drop_pa"]),
        "moment": (events.mo / moment).median(),
        "held": 1 - missed.mean(),
        **summary[["q", "stress_ratio", "exponent", "exponent_se", "self_similar"]],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--exponent", type=float, default=0.0, help="of stress drop with moment")
    parser.add_argument("--presets", nargs="+", default=["kappaah", "socal"])
    chosen = parser.parse_args()
    rows = {}
    for seed in chosen.seeds:
        varied = {"seed": seed, "stress_exponent": chosen.exponent, "duration_s": 30}
        scenario = Scenario(events=200, magnitudes=(1.2, 3.4), resonance=1.0, q=500, **varied)
        with tempfile.TemporaryDirectory() as folder, kappadb.connect(Path(folder, "db")) as db:
            truth = simulate(Path(folder, "files"), scenario).events
            db.load(Path(folder, "files"))
            for preset in chosen.presets:
                db.case_add(preset, preset=preset, phase="S", components=["recorded"])
                db.work(preset, jobs=1)
                for subset in ("best", "horizontal"):
                    rows[preset, subset, seed] = judge(db, preset, subset, truth)
            db.sql(CORRUPT, write=True)
            for preset in chosen.presets:
                rows[preset, "corrupted", seed] = judge(db, preset, "horizontal", truth)
    print(pd.DataFrame(rows.values(), index=rows).sort_index().round(3).to_string())


if __name__ == "__main__":
    main()
