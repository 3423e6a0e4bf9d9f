"""Scatter and repeatability of the joint estimate on the OGS 2019 set, beside k_cor.

python benchmarks/joint_ogs.py --db FOLDER, after `kappadb --db FOLDER run` on that set.
"""

import argparse

import numpy as np
import pandas as pd

import kappadb


def scatter_ms(records, column):
    """The pooled standard deviation within stations, and that of one component less the other."""
    within = records[column] - records.groupby("sta")[column].transform("mean")
    pairs = records.sort_values("chan").groupby(["orid", "sta", records["chan"].str[:2]])[column]
    apart = (pairs.first() - pairs.last())[pairs.size() == 2]
    freedom = len(records) - records["sta"].nunique()
    return 1e3 * np.sqrt((within**2).sum() / freedom), 1e3 * apart.std()


def estimates(db, orids):
    """Each station's estimates from some events, where it recorded at least two of them."""
    chosen = f"horizontal AND orid IN ({', '.join(map(str, orids))})"
    best = f"{chosen} AND sqerr < 0.151 AND bst < 100 AND bfc < 20 AND snrpct > 0.5"
    sites = db.joint(subset=chosen).set_index("sta")
    columns = {
        "joint": sites["kappa0"],
        "joint --no-slope": db.joint(subset=chosen, slope=False).set_index("sta")["kappa0"],
        "k_cor, all distances": db.bysta(subset=best, max_edist=None).set_index("sta")["k_cor"],
        "k_cor": db.bysta(subset=best).set_index("sta")["k_cor"],
    }
    return pd.DataFrame(columns).loc[sites.index[sites["events"] >= 2]], sites


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", required=True)
    parser.add_argument("--splits", type=int, default=10)
    arguments = parser.parse_args()
    rng, differences, overlaps = np.random.default_rng(1), [], []
    with kappadb.connect(arguments.db) as db:
        db.joint()
        records = db.record_kappa()
        for column in ("kappa", "kjoint"):
            within, apart = scatter_ms(records, column)
            print(f"{column}: {within:.1f} ms within a station, {apart:.1f} ms between components")
        for _ in range(arguments.splits):
            halves = np.array_split(rng.permutation(records["orid"].unique()), 2)
            (one, first), (other, second) = (estimates(db, half) for half in halves)
            differences.append(1e3 * (one - other).dropna(how="all"))
            first, second = first.align(second, join="inner", axis=0)
            overlaps += list(
                (first["kappa0l"] < second["kappa0u"]) & (second["kappa0l"] < first["kappa0u"])
            )
    every, relative = pd.concat(differences), pd.concat([d - d.mean() for d in differences])
    table = {
        "stations a split": every.count() / arguments.splits,
        "rms difference, ms": (every**2).mean() ** 0.5,
        "less the common shift, ms": (relative**2).mean() ** 0.5,
    }
    print(f"Two disjoint halves of the events, {arguments.splits} random splits:")
    print(pd.DataFrame(table).round(1).to_string())
    print(f"The joint bounds of the halves overlap at {np.mean(overlaps):.0%} of the stations")


if __name__ == "__main__":
    main()
