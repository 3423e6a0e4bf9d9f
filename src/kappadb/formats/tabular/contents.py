"""Tells from its columns whether a table holds events, picks, stations, or several of these."""

from dataclasses import replace

from kappadb.formats.options import Options
from kappadb.formats.table import Column, Table
from kappadb.formats.tabular.clocks import Clock
from kappadb.formats.tabular.fields import Fields
from kappadb.formats.tabular.vocabulary import BARE, CATALOGUE

Place = tuple[Column, Column]


class Contents:
    """What a table holds. ``reason`` says why, if that is nothing."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        fields = self.fields = Fields(table, CATALOGUE, options)
        self.station = fields["station"]
        self.picks: dict[str, Clock | Column] = {}
        """By phase, or under "" where a column names it: the time, or the time since the origin."""
        self.origin_time: Clock | None = None
        self.epicentre: Place | None = None
        self.site: Place | None = None
        self.reason = ""
        if table.find("kappa") and fields["event"]:
            self.reason = (
                "it holds measurements of kappa, which `load --fits FILE --case NAME` reads"
            )
            return
        self._find_times()
        self._find_places()
        if not (self.picks or self.epicentre or self.site):
            self.reason = f"{self._lack()}; {table.listing()} (--column NAME=HEADER maps others)"

    def _bare(self, name: str) -> Column | None:
        column = self.table.headed(*BARE[name])
        return None if column in self.fields.mapped.values() else column

    def _find_times(self) -> None:
        """Unmarked columns of time are the origin's, unless only the picks can have them."""
        fields, bare, shared = self.fields, self._bare("time"), True
        if self.station and fields["phase"]:
            own = fields["pick_time"]
            if own is None and fields["travel_time"] and (fields["origin_time"] or not bare):
                self.picks[""] = fields["travel_time"]  # type: ignore[assignment]
            elif (clock := Clock(fields, "pick", own or bare, own is None)).present:
                self.picks[""] = clock
                bare, shared = (bare, True) if own else (None, False)
        for phase in "ps" if self.station and not self.picks else "":
            own, second = fields[f"{phase}_time"], fields[f"{phase}_second"]
            if own and (
                own == second
                or (second and f"{phase}_time" not in fields.mapped and own.key == phase)
            ):
                own = None
            if own and own.stem == "time" and own.unit == "s" and not fields["p_time"]:
                own = None
            if (clock := Clock(fields, phase, own, False)).present:
                self.picks[phase.upper()] = clock
            elif travel := fields[f"{phase}_travel_time"]:
                self.picks[phase.upper()] = travel
        whole = fields["origin_time"] or (
            None if bare == fields["s_time"] and "S" in self.picks else bare
        )
        if whole and whole.key == "t0" and fields["minute"] and not fields["second"]:
            fields.mapped["second"], whole = whole, None
        clock = Clock(fields, "origin", whole, shared)
        if clock.present and (whole or fields["second"] or not self.station):
            self.origin_time = clock
        else:
            self.picks = {k: time for k, time in self.picks.items() if isinstance(time, Clock)}

    def _find_places(self) -> None:
        """Unmarked coordinates are those of whichever, event or station, alone can have them."""
        fields = self.fields
        bare = self._bare("latitude"), self._bare("longitude")
        event = fields["latitude"], fields["longitude"]
        site = fields["station_latitude"], fields["station_longitude"]
        timed = self.origin_time is not None
        if (timed and (not self.station or all(site) or (self.picks and fields["depth"]))) or any(
            event
        ):
            event = event[0] or bare[0], event[1] or bare[1]
            bare = (
                None if event[0] == bare[0] else bare[0],
                None if event[1] == bare[1] else bare[1],
            )
        if any(site) or all(event) or not (timed or self.picks or fields["event"]):
            site = site[0] or bare[0], site[1] or bare[1]
        elif all(bare) and self.picks:
            fields.note(
                "its coordinates may be the events' or the stations', and were not read; name them "
                "with --column latitude=... or station_latitude=..., and the longitude likewise"
            )
        if timed and event[0] and event[1]:
            self.epicentre = event[0], event[1]
        if self.station and site[0] and site[1]:
            self.site = site[0], site[1]

    def _lack(self) -> str:
        placed = self._bare("latitude") or self.fields["latitude"]
        if self.station and placed:
            return "its coordinates are not plainly those of events (latitude) or of stations (station_latitude)"
        if placed and not self.origin_time:
            return "it has coordinates, but no origin_time and no station"
        if self.origin_time and not self.station:
            return "it has times, but no latitude and longitude and no station"
        return "it is no table of events, picks or stations"


def contents_of(table: Table, options: Options) -> Contents:
    """What a table holds. Headers that were mapped for another table of the load do not spoil it."""
    contents = Contents(table, options)
    if contents.reason and contents.fields.mapped:
        plain = Contents(table, replace(options, columns={}))
        return contents if plain.reason else plain
    return contents
