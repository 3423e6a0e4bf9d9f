import numpy as np
import obspy
import pandas as pd
import pytest
from css_files import T0, run, write_tables
from helpers import fit_pending, results, value

from kappadb.errors import KappadbError

MEASURES = ["kappa", "kappal", "bfc", "mw", "edist", "mag", "snrpct"]


def execute(db, *statements):
    with db._open() as connection, connection.transaction():
        for statement in statements:
            connection.execute(*statement)


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found[["sta", "chan"]], expected[["sta", "chan"]])
    assert list(found["flags"]) == list(expected["flags"])
    pd.testing.assert_frame_equal(found[MEASURES], expected[MEASURES], rtol=1e-3, atol=1e-6)


def test_an_export_loads_back_with_the_same_results(fitted, db, tmp_path):
    name = "../a b/é'; --"
    tables = ("arrival", "assoc", "site", "sitechan", "sensor", "wfdisc", "snetsta", "schanloc")
    renames = [(f"UPDATE {t} SET sta = %s WHERE sta = 'S01'", (name,)) for t in tables]
    renames += [
        (f"UPDATE {t} SET chan = chan || '_/../x.y' WHERE sta = 'S02'",) for t in tables[3:6]
    ]
    execute(fitted, *renames, ("UPDATE arrival SET automatic = true WHERE sta = 'S03'",))
    fit_pending(fitted, "wide", f0hi=30)
    fitted.export_css(tmp_path / "out" / "my db", "wide")
    assert {path.name for path in tmp_path.iterdir()} == {"out"}
    account = db.load((tmp_path / "out").rename(tmp_path / "elsewhere"))
    assert (account.failed, account.passed_over, len(account.notes)) == ({}, [], 1)
    assert value(db, "SELECT count(*) FROM pending WHERE casename = 'wide'") == 72
    fit_pending(db, "wide")
    assert_same(results(db, "wide"), results(fitted, "wide"))
    assert_same(results(db, "my db.wide"), results(fitted, "wide"))
    picks = "SELECT arid, sta, automatic FROM arrival ORDER BY 1"
    pd.testing.assert_frame_equal(db.sql(picks), fitted.sql(picks))


def test_other_programs_can_read_an_export(fitted, simulated, db, tmp_path):
    fitted.export_css(tmp_path / "x")
    given = {(t.id[3:], t.stats.starttime.ns): t for t in obspy.read(simulated / "waveforms/*")}
    traces = obspy.read(tmp_path / "x.wfdisc", "CSS")
    assert len(traces) == 72
    for trace in traces:
        assert np.array_equal(trace.data, given[trace.id[1:], trace.stats.starttime.ns].data)
    places = {"orid": 1, "fitid": 2, "bfc": 6, "bfcl": 7, "bfcu": 8, "kappa": 12, "kappal": 13}
    places |= {"kappau": 14, "mo": 19, "bst": 22, "bstl": 23, "bstu": 24, "sqerr": 28, "edist": 37}
    table = pd.read_csv(tmp_path / "x.srckappa", sep=r"\s+", header=None)
    fits = fitted.getgood(subset="all").sort_values("fitid")
    found = table[[place - 1 for place in places.values()]].to_numpy()
    assert found == pytest.approx(fits[list(places)].to_numpy(float), rel=1e-7)
    assert table[[2, 3]].to_numpy().tolist() == fits[["sta", "chan"]].to_numpy().tolist()
    (tmp_path / "x.kappadb").unlink()
    db.load(tmp_path / "x")
    fit_pending(db)
    assert_same(results(db), results(fitted))


def test_ogs_gives_the_same_kappas_from_css(ogs, db, tmp_path):
    ogs.export_css(tmp_path / "ogs")
    db.load(tmp_path / "ogs")
    fit_pending(db)
    found, expected = results(db), results(ogs)
    assert len(expected) > 500
    assert_same(found, expected)
    assert (found["kappa"] - expected["kappa"]).abs().max() < 2e-4


def test_ground_motion_stays_so_and_a_missing_file_is_reported(db, new_database, cli, tmp_path):
    values = np.array([0.1, np.nan, 1e-9, -3, 4])
    values.astype("<f8").tofile(tmp_path / "a.w")
    rows = [run(datatype="f8"), run(wfid=2, time=T0 + 9, dfile="gone")]
    db.load(write_tables(tmp_path / "in", wfdisc=rows), units="m/s2")
    outcome = cli(db, "export", "css", tmp_path / "out/x")
    assert (outcome.status, "gone is missing" in outcome.err) == (1, True)
    assert np.array_equal(np.fromfile(tmp_path / "out/x.wf/2001252/1.w", ">f8"), values, True)
    query = "SELECT wfid, calib, segtype, corrected FROM wfdisc ORDER BY 1"
    with new_database() as again:
        again.load(tmp_path / "out/x")
        assert again.sql(query).to_numpy().tolist() == [[1, 1e9, "A", True], [2, 1e9, "A", True]]


def test_an_export_replaces_nothing(fitted, simulated, tmp_path):
    (tmp_path / "x.origin").write_text("mine")
    for prefix, cause in (("x", "exists"), (".", "is a folder"), ("y.site", "name of a table")):
        with pytest.raises(KappadbError, match=cause):
            fitted.export_css(tmp_path / prefix)
    with pytest.raises(KappadbError, match="unknown case"):
        fitted.export_css(tmp_path / "y", "other")
    execute(fitted, ("UPDATE arrival SET stassid = 123456789",))
    with pytest.raises(KappadbError, match="stassid 123456789 does not fit"):
        fitted.export_css(tmp_path / "y")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    with pytest.raises(KappadbError, match="was loaded"):
        fitted.export_quakeml(simulated / "catalogue.xml")


def test_quakeml_is_valid_and_carries_mw(fitted, simulated, db, tmp_path):
    from obspy.io.quakeml.core import _validate

    execute(fitted, ("UPDATE origin SET auth = %s", ("<a> & \x01",)))
    written = fitted.export_quakeml(tmp_path / "x.xml", subset="horizontal")
    assert _validate(str(tmp_path / "x.xml"))
    expected = fitted.byevent(subset="horizontal")["mw"]
    assert list(written["mw"]) == pytest.approx(list(expected), abs=5e-4)
    pairs = (obspy.read_events(path) for path in (tmp_path / "x.xml", simulated / "catalogue.xml"))
    for event, given, mw in zip(*pairs, written["mw"], strict=True):
        own = event.magnitudes[-1]
        assert (own.mag, own.magnitude_type, own.station_count) == (mw, "Mw", 4)
        assert event.preferred_magnitude().mag == given.magnitudes[0].mag
        assert event.resource_id == given.resource_id
        assert event.origins[0].depth == pytest.approx(given.origins[0].depth)
    db.load(tmp_path / "x.xml", simulated / "stations.xml", simulated / "waveforms")
    query = "SELECT otime, sta, chan, ptime, stime, lat FROM record ORDER BY 1, 2, 3"
    pd.testing.assert_frame_equal(db.sql(query), fitted.sql(query), check_exact=True)
