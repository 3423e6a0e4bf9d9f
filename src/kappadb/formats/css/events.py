"""A database's events, with their origins, magnitudes and picks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from kappadb.formats.css.database import Database
from kappadb.formats.css.flat import Values, without
from kappadb.formats.items import Event, Magnitude, Origin, Pick

TABLES = ("origin", "arrival", "assoc", "event", "netmag")
_LOOSE_PICKS = 5000


def _pick(database: Database, row: Values) -> Pick:
    net, sta, loc, chan = database.codes(row["sta"], row.get("chan", ""))
    arid = row.get("arid")
    return Pick(
        *(net, sta, row["time"], row.get("iphase"), chan, loc),
        automatic=arid in database.extras.automatic,
        key=None if arid is None else str(arid),
        wish=arid,
        css=without(row, "sta time iphase chan arid"),
    )


def _origin(database: Database, row: Values, magnitudes: list[Values]) -> Origin:
    orid = row.get("orid")
    origin = Origin(row.get("time"), row.get("lat"), row.get("lon"), row.get("depth"), wish=orid)
    origin.key, origin.css = None if orid is None else str(orid), row
    origin.magnitudes = [
        Magnitude(m["magnitude"], m.get("magtype"), m.get("magid"), m) for m in magnitudes
    ]
    listed = {(m.kind or "").lower(): m.value for m in origin.magnitudes}
    usual = (row.get("ml"), listed.get("ml"), listed.get("mw"), row.get("mb"), row.get("ms"))
    origin.mag = database.extras.mag.get(
        orid or -1, next((m for m in usual if m is not None), None)
    )
    return origin


def read_events(database: Database) -> Iterator[Event]:
    """Each event, then each origin that has none, then the arrivals that no origin has."""
    magnitudes = defaultdict(list)
    for _, row in database.rows("netmag", "orid magnitude"):
        magnitudes[row["orid"]].append(row)
    origins = {
        orid: _origin(database, row, magnitudes.pop(orid, []))
        for orid, row in database.by_id("origin", "orid").items()
        if row.keys() - {"lddate"}
    }
    for orid in magnitudes:
        database.note("magnitudes of an unknown origin were passed over", f"orid {orid}")
    arrivals = database.by_id("arrival", "arid", "sta time")
    picks = {arid: _pick(database, arrivals.pop(arid)) for arid in list(arrivals)}
    loose = dict(picks)
    for where, row in database.rows("assoc", "arid orid"):
        pick, origin = picks.get(row["arid"]), origins.get(row["orid"])
        if pick and origin:
            assoc = without(row, "arid orid sta phase")
            origin.picks.append(replace(pick, phase=row.get("phase"), assoc=assoc))
            loose.pop(row["arid"], None)
        else:
            database.note("assoc rows of an unknown arrival or origin were passed over", where)
    yield from _events(database, list(origins.values()))
    left = list(loose.values())
    if left and "assoc" not in database.tables:
        database.note("there is no assoc table, so the arrivals belong to no event", database.name)
    for start in range(0, len(left), _LOOSE_PICKS):
        yield Event(None, picks=left[start : start + _LOOSE_PICKS])


def _events(database: Database, origins: list[Origin]) -> Iterator[Event]:
    rows, grouped = database.by_id("event", "evid", "evid"), defaultdict(list)
    for origin in origins:
        grouped[origin.css.get("evid", -1)].append(origin)
    alone = grouped.pop(-1, [])
    for evid, own in grouped.items():
        row, orids = rows.pop(evid, {}), [origin.wish or 0 for origin in own]
        prefor = row["prefor"] if row.get("prefor") in orids else max(orids)
        if len(own) > 1 and prefor != row.get("prefor"):
            text = "events whose prefor is none of their origins prefer their highest orid"
            database.note(text, f"evid {evid}")
        yield Event(str(evid), own, orids.index(prefor), wish=evid, css=row)
    for evid in rows:
        database.note("events with no origin were passed over", f"evid {evid}")
    for origin in alone:
        yield Event(origin.key and f"orid {origin.key}", [origin])
