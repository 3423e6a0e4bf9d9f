"""What a load did, and what is still missing."""

from collections import Counter
from dataclasses import dataclass, field

from kappadb.db.connection import Connection

_GAPS = {
    "wfids IS NULL": "picks have no waveform",
    "wfids IS NOT NULL AND slat IS NULL": "records have no station coordinates",
    "wfids IS NOT NULL AND inid IS NULL AND NOT EXISTS (SELECT FROM wfdisc WHERE wfid = wfids[1] "
    "AND corrected)": "records have no response (load one, give --units, or set flat_sensor)",
}
_NEEDS = {
    "origin": "no events are loaded",
    "wfdisc": "no waveforms are loaded",
    "site": "no station coordinates are loaded",
}


@dataclass
class Account:
    """The outcome of a load. Its text is what the command prints."""

    read: Counter[str] = field(default_factory=Counter)
    """How many files of each format were stored."""
    found: Counter[str] = field(default_factory=Counter)
    """How many events, picks, stations, channels and waveforms they held."""
    unchanged: int = 0
    """Files whose content was loaded already."""
    passed_over: list[str] = field(default_factory=list)
    """Files of no known format."""
    failed: dict[str, str] = field(default_factory=dict)
    """Files that could not be read, with the cause. Nothing of them is stored."""
    notes: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    """What the database still lacks before everything can be fitted."""

    def __str__(self) -> str:
        def listed(counts: Counter[str]) -> str:
            return ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)

        lines = [f"Read {self.read.total():,} files" + (f": {listed(self.read)}" * bool(self.read))]
        if self.found.total():
            lines.append(f"They hold {listed(self.found)}")
        if self.unchanged:
            lines.append(f"Loaded already: {self.unchanged:,} files")
        if self.passed_over:
            some = ", ".join(self.passed_over[:3]) + ", ..." * (len(self.passed_over) > 3)
            lines.append(f"Passed over, of no known format: {len(self.passed_over):,} ({some})")
        lines += [f"Note: {note}" for note in self.notes[:20]]
        if len(self.notes) > 20:
            lines.append(f"Note: and {len(self.notes) - 20:,} more notes")
        lines += [f"Cannot read {path}: {cause}" for path, cause in self.failed.items()]
        return "\n".join(lines + [f"Missing: {what}" for what in self.missing])


def what_is_missing(connection: Connection) -> list[str]:
    """Why records will be rejected, as far as the tables tell."""
    tests = ", ".join(f"NOT EXISTS (SELECT FROM {table})" for table in (*_NEEDS, "record"))
    *empty, no_records = connection.execute(f"SELECT {tests}").fetchall()[0]
    missing = [text for text, lacking in zip(_NEEDS.values(), empty, strict=True) if lacking]
    if no_records:
        return [*missing, "no event has an S pick (load picks, or set autopick=true)"]
    if missing:
        return missing
    for condition, text in _GAPS.items():
        query = f"SELECT sta, count(*) FROM record WHERE {condition} GROUP BY 1 ORDER BY 2 DESC, 1"
        rows = connection.execute(query).fetchall()
        if rows:
            some = ", ".join(row[0] for row in rows[:5]) + ", ..." * (len(rows) > 5)
            missing.append(f"{sum(row[1] for row in rows):,} {text}, at {some}")
    return missing
