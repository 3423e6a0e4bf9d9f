"""Stores sites, channel epochs and responses."""

import hashlib
import json
import math
from typing import Any

from kappadb.css30 import yearday
from kappadb.db.bulk import Ids, upsert
from kappadb.db.connection import Connection
from kappadb.formats.items import Channel, Site
from kappadb.formats.options import SEGTYPES
from kappadb.pipeline.load.names import Names

EARLIEST, LATEST = -2208988800.0, 9999999999.0
"""An epoch with no start begins in 1900; one that ends after this has no end."""


def _span(start: float | None, end: float | None) -> tuple[float, float | None]:
    begin = EARLIEST if start is None else max(start, EARLIEST)
    return begin, None if end is None or end >= LATEST else end


def _days(start: float | None, end: float | None) -> dict[str, int | None]:
    begin, finish = _span(start, end)
    # An epoch that ends at midnight does not hold on the day that then begins.
    last = None if finish is None else yearday(max(finish - 1e-3, begin))
    return {"ondate": yearday(begin), "offdate": last}


def store_sites(connection: Connection, names: Names, sites: list[Site]) -> None:
    """Add or update station epochs."""
    rows = [
        {"sta": names.station(site.net, site.sta), "lat": site.lat, "lon": site.lon}
        | {"elev": site.elev_km}
        | _days(site.start, site.end)
        | site.css
        for site in sites
    ]
    upsert(connection, "site", "sta ondate", rows)


def store_channels(connection: Connection, names: Names, channels: list[Channel]) -> None:
    """Add or update channel epochs. What a file does not describe is left as it is."""
    if not channels:
        return
    stations = [names.station(c.net, c.sta) for c in channels]
    known = connection.execute(
        "SELECT sta, chan, ondate, chanid FROM sitechan WHERE sta = ANY(%s)", (list(set(stations)),)
    )
    chanids = {row[:3]: row[3] for row in known}
    ids = Ids(connection, "sitechan", "chanid", [c.sitechan.get("chanid") for c in channels])
    inids = _store_instruments(connection, channels)
    sitechans, sensors = [], []
    for channel, sta, inid in zip(channels, stations, inids, strict=True):
        place = {"sta": sta, "chan": names.channel(sta, channel.chan, channel.loc)}
        days = _days(channel.start, channel.end) | channel.sitechan
        key = (sta, place["chan"], days["ondate"])
        vang = None if channel.dip is None else channel.dip + 90
        facts = {"edepth": channel.depth_km, "hang": channel.azimuth, "vang": vang}
        if channel.sitechan or any(value is not None for value in facts.values()):
            if key not in chanids:
                chanids[key] = ids.new(channel.sitechan.get("chanid"))
            sitechans.append(place | facts | days | {"chanid": chanids[key]})
        if inid is not None:
            start, end = _span(channel.start, channel.end)
            epoch = {"time": start, "endtime": end, "jdate": yearday(start), "instant": "y"}
            links = {"inid": inid, "chanid": chanids.get(key)}
            sensors.append(place | epoch | {"calratio": 1, "tshift": 0} | channel.sensor | links)
    upsert(connection, "sitechan", "chanid", sitechans)
    upsert(connection, "sensor", "sta chan time", sensors)


def _instrument(channel: Channel) -> dict[str, Any] | None:
    response = channel.response
    if response is None:
        return None
    gain, frequency = response["gain"], response["frequency"]
    row = {
        "samprate": channel.rate_hz,
        "ncalib": 1e9 / gain if gain and math.isfinite(1e9 / gain) else None,
        "ncalper": 1 / frequency if frequency else None,
        "rsptype": SEGTYPES[response["unit"]],
        **channel.instrument,
        "response": response,
    }
    return row | {"digest": hashlib.sha256(json.dumps(row, sort_keys=True).encode()).hexdigest()}


def _store_instruments(connection: Connection, channels: list[Channel]) -> list[int | None]:
    """Each channel's inid. Equal responses share one row."""
    rows = [_instrument(channel) for channel in channels]
    distinct = {row["digest"]: row for row in rows if row}
    query = "SELECT digest, min(inid) FROM instrument WHERE digest = ANY(%s) GROUP BY digest"
    inids = dict(connection.execute(query, (list(distinct),)).fetchall())
    new = [row for digest, row in distinct.items() if digest not in inids]
    ids = Ids(connection, "instrument", "inid", [row.get("inid") for row in new])
    for row in new:
        row["inid"] = inids[row["digest"]] = ids.new(row.get("inid"))
    upsert(connection, "instrument", "inid", new)
    return [inids[row["digest"]] if row else None for row in rows]
