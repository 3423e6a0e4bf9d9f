"""One trace at a time: windows, gaps and responses."""

import numpy as np
import obspy
import pytest

import kappadb


@pytest.fixture(scope="module")
def inventory(simulated):
    return obspy.read_inventory(simulated / "stations.xml")


@pytest.fixture
def record(simulated):
    """A trace, with its S and P times."""
    trace = obspy.read(simulated / "waveforms" / "000001.mseed").select(id="XX.S01..HHE")[0]
    picks = obspy.read_events(simulated / "catalogue.xml")[0].picks
    return trace, picks[1].time, picks[0].time


def at(trace, time):
    return round((time - trace.stats.starttime) * 100)


def test_a_trace_gives_what_a_worker_stores(_fitted, record, inventory):
    stored = _fitted.getgood(subset="orid == 1 && chan == 'HHE'").iloc[0]
    found = kappadb.fit_trace(*record, distance_m=stored["hdist"], inventory=inventory)
    assert found.pop("flags") == stored["flags"]
    assert found == pytest.approx(stored[list(found)].to_dict(), rel=1e-9)


@pytest.mark.parametrize(("output", "units"), [("DISP", "m"), ("VEL", "m/s"), ("ACC", "m/s2")])
def test_ground_motion_from_obspy_gives_the_same(record, inventory, output, units):
    direct = kappadb.fit_trace(*record, distance_m=2e4, inventory=inventory)
    record[0].remove_response(inventory, output, None, pre_filt=(0.1, 0.2, 47, 49))
    found = kappadb.fit_trace(*record, distance_m=2e4, units=units)
    assert found["kappa"] == pytest.approx(direct["kappa"], abs=2e-4)
    assert found["mw"] == pytest.approx(direct["mw"], abs=0.01)


@pytest.mark.parametrize("filler", [0, 2**28, np.ma.masked])
def test_missing_data_matter_only_in_the_window(record, inventory, filler):
    trace, s, p = record
    clean = kappadb.fit_trace(*record, inventory=inventory)
    trace.data = np.ma.array(trace.data, mask=False)
    trace.data[at(trace, s + 4.5) :][:50] = filler
    trace.data[at(trace, p - 7) :][:50] = filler
    found = kappadb.fit_trace(*record, inventory=inventory)
    assert found["kappa"] == pytest.approx(clean["kappa"], abs=1e-4)
    assert found["flags"] == clean["flags"]
    trace.data[at(trace, s + 2) :][:30] = filler
    with pytest.raises(kappadb.KappadbError, match=r"rejected as gap.*0\.30 s"):
        kappadb.fit_trace(*record, inventory=inventory)
    assert (
        "gap_bridged" in kappadb.fit_trace(*record, inventory=inventory, screen_gap=False)["flags"]
    )


@pytest.mark.parametrize("filler", [0, -12345])
def test_a_short_fill_of_any_value_is_a_gap(record, inventory, filler):
    trace, s, _ = record
    trace.data[at(trace, s + 0.5) :][:5] = filler
    with pytest.raises(kappadb.KappadbError, match=r"rejected as gap.*0\.05 s"):
        kappadb.fit_trace(*record, inventory=inventory)


@pytest.mark.parametrize(
    ("before_p", "after_s", "flag"),
    [(3, 20, "short_noise"), (0.5, 20, "end_noise"), (0.5, 6, "no_noise")],
)
def test_a_triggered_record_gets_fallback_noise(record, inventory, before_p, after_s, flag):
    trace, s, p = record
    whole = kappadb.fit_trace(*record, inventory=inventory)
    trace.trim(p - before_p, s + after_s)
    found = kappadb.fit_trace(*record, inventory=inventory)
    assert found["flags"] == [flag]
    assert found["kappa"] == pytest.approx(whole["kappa"], abs=1e-4)
    expected = np.nan if flag == "no_noise" else whole["snrmean"]
    assert found["snrmean"] == pytest.approx(expected, rel=0.3, nan_ok=True)


def test_a_window_off_the_record_and_a_dead_channel_are_rejected(record, inventory):
    trace, s, p = record
    with pytest.raises(kappadb.KappadbError, match="off_record"):
        kappadb.fit_trace(trace.slice(endtime=s + 3), s, p, inventory=inventory)
    trace.data[:] = 7
    with pytest.raises(kappadb.KappadbError, match="dead"):
        kappadb.fit_trace(*record, inventory=inventory)


def test_a_long_window_gives_the_kappa_of_a_short_one(record, inventory):
    short, long = (kappadb.fit_trace(*record, inventory=inventory, postpk=s) for s in (4, 19))
    assert long["kappa"] == pytest.approx(short["kappa"], abs=0.006)


def test_ground_motion_is_not_corrected_twice(record, inventory):
    record[0].remove_sensitivity(inventory)
    with pytest.raises(kappadb.KappadbError, match="not_counts"):
        kappadb.fit_trace(*record, inventory=inventory)


def test_a_sensor_declared_flat_gives_kappa_and_no_moment(record, inventory):
    with pytest.raises(kappadb.UsageError, match="no response"):
        kappadb.fit_trace(*record)
    found = kappadb.fit_trace(*record, distance_m=2e4, flat_sensor="velocity")
    assert found["kappa"] == pytest.approx(
        kappadb.fit_trace(*record, inventory=inventory)["kappa"], abs=3e-4
    )
    assert np.isnan([found["mo"], found["bst"], found["mw"], found["kfix"]]).all()
    assert found["flags"] == ["flat_sensor", "no_gain"]
