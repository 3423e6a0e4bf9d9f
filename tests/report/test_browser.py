"""The report of the OGS 2019 set, in a real browser."""

import pytest
from report.browser import Browser, find_chromium

pytestmark = pytest.mark.skipif(not find_chromium(), reason="Chromium is not on PATH")
SUBSET = "best && sta =~ /ACOM|BAD|CLUD|LSR/ && orid <= 4"
PICTURES = "Array.from(document.images, image => image.naturalWidth)"


def column(browser, number):
    return browser.texts(f".table:first-of-type td:nth-child({number})")


def test_links_lead_from_station_to_event_to_fit_sheet_and_tables_sort(ogs, tmp_path):
    index = ogs.report(tmp_path / "my report #1", subset=SUBSET, sheets=4, jobs=2)
    stations = ogs.bysta(subset=SUBSET)
    known = stations[~stations["undetermined"]].sort_values("k_cor")
    unknown = list(stations["sta"][stations["undetermined"]])
    assert unknown and list(known["sta"]) != sorted(known["sta"])

    with Browser(tmp_path / "profile") as browser:
        browser.open(index)
        assert browser.texts("h1") == ["Station kappa"]
        assert browser.value(PICTURES) == [1320]
        browser.click("th:nth-child(2)")
        assert column(browser, 1) == [*known["sta"], *unknown]
        assert column(browser, 2)[: len(known)] == [f"{1000 * k:.1f}" for k in known["k_cor"]]
        browser.click("th:nth-child(2)")
        assert column(browser, 1) == [*known["sta"][::-1], *unknown]

        browser.follow("td a")
        assert browser.texts("h1") == [f"Station {known['sta'].iat[-1]}"]
        assert browser.value(PICTURES) == [1320]
        browser.click("th:nth-child(1)")
        fitids = list(map(int, column(browser, 1)))
        assert fitids == sorted(fitids) != sorted(fitids, key=str)

        browser.follow("td a[href*='events/']")
        orid = int(browser.texts("h1")[0].split()[1].rstrip(","))
        assert browser.value(PICTURES) == [1320]
        browser.follow("td a[href*='fits/']")
        fitid = int(browser.texts("h1")[0].split()[1])
        assert ogs.getgood(subset=SUBSET).set_index("fitid").loc[fitid, "orid"] == orid
        assert browser.value(PICTURES) == [1320]

        browser.follow("nav a[href$='rejected.html']")
        browser.follow("td a[href*='rejected/']")
        assert "no_waveform" in browser.texts(".warning")[0]

        asked = {event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")}
        assert len(asked) > 10
        assert all(url.startswith((index.parent.as_uri(), "data:")) for url in asked)
        assert not browser.seen("Runtime.exceptionThrown")
