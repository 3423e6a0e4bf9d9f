"""Earlier measurements of kappa from the rows of a table, in srckappa's names and units."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from kappadb.formats.options import Options
from kappadb.formats.table import Column, Row, read_table
from kappadb.formats.tabular.fields import NULLS, Fields, check_names
from kappadb.formats.tabular.quantities import FITS, FITS_OF_OWN, quantity_of
from kappadb.formats.tabular.sources import Sources
from kappadb.science.arrays import Array, Columns

BLOCK_CELLS = 200_000
FAMILIES = ("recorded", "rotated", "vector")
_VERTICAL = re.compile(r"(?i)(\w?\w?Z|[A-Z]{2}3|U-?D\d?|[UVZ]\d?|up|down|dwn|ver.*)(_.*)?")
_TRUTH = dict.fromkeys(("true", "t", "yes", "y", "1"), True)
_TRUTH |= dict.fromkeys(("false", "f", "no", "n", "0"), False)


class FitsTable:
    """A table of fits. ``measures`` are the columns of numbers that srckappa has."""

    def __init__(self, path: Path, options: Options, measures: Sequence[str]) -> None:
        usual = {name: (name,) for name in measures} | FITS
        check_names(options, usual)
        table = self.table = read_table(
            path, "kappa", "station", "event", *options.columns.values()
        )
        self.own = all(table.headed(name) for name in ("casename", "fitid", "kappa"))
        """Whether kappadb wrote it, so that its units are known."""
        fields = self.fields = Fields(table, usual | FITS_OF_OWN if self.own else usual, options)
        for name, header in options.columns.items():
            if header and name not in fields.mapped:
                raise table.error(f"no column is headed {header!r}; {table.listing()}")
        self._station, self._kappa = self._required("station"), self._required("kappa")
        self.sources = Sources(fields, self.own)
        self._texts = {n: fields[n] for n in ("channel", "phase", "family", "horizontal", "flags")}
        self._network = fields["network"]
        self._case = table.headed("casename")
        self.columns = {name: column for name in measures if (column := fields[name])}
        self._factors = {name: self._factor(name) for name in ("kappa", *self.columns)}
        self._sizes: dict[str, Counter[str]] = {name: Counter() for name in self.columns}
        self._stations: dict[tuple[str, str], str] = {}
        self.empty = 0
        """How many rows had no kappa."""

    def _required(self, name: str) -> Column:
        if column := self.fields[name]:
            return column
        cause = f"it has no {name} (--column {name}=HEADER names one); {self.table.listing()}"
        raise self.table.error(cause, self.table.header_line)

    def _unit(self, name: str) -> str:
        """A bound, or another measure of kappa, that has no unit of its own shares the main one's."""
        main = self.columns.get(quantity_of(name).main or re.sub(r"[lu](75|90)?$", "", name))
        return self.columns[name].unit or (main.unit if main else "")

    def _factor(self, name: str) -> float:
        quantity, column, unit = quantity_of(name), self.columns[name], self._unit(name)
        if unit and quantity.units and unit not in quantity.units:
            cause = f"{column.header} is in {unit!r}, not in {' or '.join(quantity.units)}"
            raise self.table.error(cause, self.table.header_line)
        if not unit and quantity.named and column.key != name:
            raise self._unclear(name, "has no unit")
        return quantity.units.get(unit, 1.0)

    def _unclear(self, name: str, what: str, line: int = 0) -> Exception:
        units = " or ".join(f"{name}={unit}" for unit in list(quantity_of(name).units)[:3])
        cause = f"{self.columns[name].header} {what}; give --column-unit {units}"
        return self.table.error(cause, line or self.table.header_line)

    def kinds(self) -> tuple[set[str], set[str]]:
        """The phases and the families of components that the rows hold."""
        if not (self._texts["phase"] or self._texts["family"] or self._case):
            return {"S"}, {"recorded"}
        kinds, first = set(), None
        for row in self.table:
            kinds.add((self._phase(row), self._family(row)))
            first = first or row.optional_text(self._case)
            if (name := row.optional_text(self._case)) and name != first:
                raise row.error(f"it mixes the cases {first!r} and {name!r}; load one at a time")
        return {phase for phase, _ in kinds} or {"S"}, {f for _, f in kinds} or {"recorded"}

    def blocks(self) -> Iterator[Columns]:
        """The rows that have a kappa. ``source`` is each one's index in ``sources.found``."""
        rows = iter(self.table)
        while block := list(islice(rows, BLOCK_CELLS // len(self.table.columns))):
            measured = ~np.isnan(self._numbers(block, "kappa", count=False))
            self.empty += len(block) - int(measured.sum())
            if block := [row for row, kept in zip(block, measured, strict=True) if kept]:
                yield {name: self._numbers(block, name) for name in self.columns} | self._names(
                    block
                )
        self._check_units()

    def _numbers(self, rows: list[Row], name: str, count: bool = True) -> Array:
        column, quantity = self.columns[name], quantity_of(name)
        values = np.array(self.table.numbers(rows, column), float)
        values[np.isin(values, list(NULLS))] = np.nan
        values *= self._factors[name]
        low, high = quantity.limits
        if not self.own and (wrong := np.flatnonzero((values < low) | (values > high))).size:
            row = rows[wrong[0]]
            what = f"is {row.cells[column.index]}, which is not possible"
            if quantity.units and not self._unit(name):
                raise self._unclear(name, f"{what} in {next(iter(quantity.units))}", row.line)
            raise row.error(
                f"{column.header} {what}" + f" in {self._unit(name)}" * bool(self._unit(name))
            )
        if count and name in ("kappa", "edist", "hdist"):
            sizes = np.abs(values[np.isfinite(values) & (values != 0)])
            small, large = quantity.usual
            self._sizes[name].update(
                all=len(sizes), small=(sizes < small).sum(), large=(sizes > large).sum()
            )
        return values

    def _check_units(self) -> None:
        """Refuse a column most of whose values suit another unit than the one taken."""
        for name, sizes in self._sizes.items():
            stated = self._unit(name) and name != "kappa"
            if 2 * max(sizes["small"], sizes["large"]) >= sizes["all"] > 0 and not (
                self.own or stated
            ):
                if self._unit(name):
                    header = self.columns[name].header
                    raise self.table.error(f"most of {header} is not a kappa in {self._unit(name)}")
                raise self._unclear(name, "has no unit, and its values do not tell")

    def notes(self) -> list[str]:
        """What was assumed or left out, once the rows are read."""
        fields, distance = self.fields, self.columns.get("edist")
        if self.empty:
            fields.note(f"rows with no kappa were left out: {self.empty:,}")
        if not (self._texts["channel"] or self._texts["horizontal"]):
            fields.note("it has no channel, so every fit counts as horizontal")
        if distance and distance.stem in ("distance", "dist", "r") and "edist" not in fields.mapped:
            fields.note(f"{distance.header} is read as epicentral distance")
        if differing := len(self.sources.differing):
            fields.note(
                f"the rows of {differing:,} events differ in magnitude or place; the first holds"
            )
        return fields.notes

    def _names(self, rows: list[Row]) -> Columns:
        channels = [row.optional_text(self._texts["channel"]) or "-" for row in rows]
        vertical = {chan for chan in set(channels) if _VERTICAL.fullmatch(chan)}
        flags = (tuple((row.optional_text(self._texts["flags"]) or "").split()) for row in rows)
        horizontal = [
            self._horizontal(r, c not in vertical) for r, c in zip(rows, channels, strict=True)
        ]
        return {
            "source": np.array([self.sources.index(row) for row in rows]),
            "sta": np.array([self._name(row) for row in rows], object),
            "chan": np.array(channels, object),
            "phase": np.array([self._phase(row) for row in rows], object),
            "family": np.array([self._family(row) for row in rows], object),
            "flags": np.fromiter(flags, object, len(rows)),
            "horizontal": np.array(horizontal),
        }

    def _name(self, row: Row) -> str:
        """The first spelling of a code; NET_STA for the same code in a second network."""
        code, net = row.text(self._station), (row.optional_text(self._network) or "").upper()
        if (key := (net, code.upper())) not in self._stations:
            others = (
                [name for (n, c), name in self._stations.items() if c == key[1]]
                if self._network
                else []
            )
            shared = others and net and any(n and c == key[1] for n, c in self._stations)
            self._stations[key] = f"{net}_{code}" if shared else others[0] if others else code
        return self._stations[key]

    def _phase(self, row: Row) -> str:
        name = row.optional_text(self._texts["phase"]) or "S"
        if name[0] not in "PpSs" and name.lower() != "lg":
            raise row.error(f"its phase is {name[:40]!r}, neither P nor S")
        return "P" if name[0] in "Pp" else "S"

    def _family(self, row: Row) -> str:
        name = (row.optional_text(self._texts["family"]) or FAMILIES[0]).lower()
        if name not in FAMILIES:
            raise row.error(f"its family is {name[:40]!r}, not one of {', '.join(FAMILIES)}")
        return name

    def _horizontal(self, row: Row, by_channel: bool) -> bool:
        text = row.optional_text(self._texts["horizontal"])
        if text and text.lower() not in _TRUTH:
            raise row.error(f"horizontal is {text[:40]!r}, neither true nor false")
        return _TRUTH[text.lower()] if text else by_channel
