"""Loads files: each is stored whole or not at all, many small ones to a transaction."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import psycopg

from kappadb.db.bulk import upsert
from kappadb.db.connection import Connection, Lock, lock
from kappadb.errors import FormatError
from kappadb.formats.items import Channel, Event, Item, Note, Row, Segment, Site
from kappadb.formats.options import Options
from kappadb.pipeline.load import files as datafiles
from kappadb.pipeline.load.account import Account, what_is_missing
from kappadb.pipeline.load.events import store_events
from kappadb.pipeline.load.files import DataFile
from kappadb.pipeline.load.names import AmbiguousStation, Names
from kappadb.pipeline.load.reading import PART_ROWS, Part, parts_of, weight
from kappadb.pipeline.load.stations import store_channels, store_sites
from kappadb.pipeline.load.waveforms import store_segments
from kappadb.progress import Progress, silent

STAGES = 3
_FAULTS_OF_A_FILE = (
    FormatError,
    AmbiguousStation,
    psycopg.DataError,
    psycopg.IntegrityError,
    psycopg.errors.ProgramLimitExceeded,
    ValueError,
    OverflowError,
)
_Whole = tuple[DataFile, list[Item]]


def load(
    connection: Connection, paths: list[Path], options: Options, progress: Progress = silent
) -> Account:
    """Stations and waveforms go first, so that picks with no network code find their station."""
    account = Account()
    every = datafiles.walk(paths, options.given(), account)
    stages: list[list[DataFile]] = [[] for _ in range(STAGES)]
    stages[0] = list(datafiles.not_loaded(connection, every))
    done = account.unchanged = len(every) - len(stages[0])
    for stage, files in enumerate(stages):
        batch: list[_Whole] = []
        rows = 0
        parts = parts_of(files, stage, options)
        for file, part in parts:
            file.format, file.sha256 = part.format, part.sha256
            if part.kind == "later":
                stages[part.stage].append(file)
                continue
            if part.kind == "unknown":
                account.passed_over.append(file.path)
            elif part.kind == "failed":
                account.failed[file.path] = part.cause
            elif part.kind == "last":
                batch.append((file, part.items))
                rows += 1 + sum(map(weight, part.items))
            if rows >= PART_ROWS or part.kind == "more":
                _store_batch(connection, batch, account)
                batch, rows = [], 0
            if part.kind == "more":
                _store_large(connection, file, part, parts, account)
            done += 1
            progress("Loading", done, len(every))
        _store_batch(connection, batch, account)
    if account.read:
        connection.execute("ANALYZE (SKIP_LOCKED) origin, wfdisc (wfid, sta), record (recid, orid)")
    account.missing = what_is_missing(connection)
    return account


@contextmanager
def _storing(
    connection: Connection, files: list[DataFile], account: Account
) -> Iterator[Counter[str]]:
    """A transaction in which the files that are new have a fileid. Counts only if it commits."""
    found: Counter[str] = Counter()
    for file in files:
        file.fileid, file.notes, file.incomplete = 0, [], False
    with connection.transaction():
        lock(connection, Lock.LOAD)
        # Tables grow within a load far faster than their statistics.
        connection.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
        new = datafiles.register(connection, files)
        yield found
        datafiles.conclude(connection, new)
    account.found += found
    account.unchanged += len(files) - len(new)
    account.read.update(file.format for file in new)
    account.notes += [f"{file.path}: {note}" for file in new for note in dict.fromkeys(file.notes)]


def _store_batch(connection: Connection, batch: list[_Whole], account: Account) -> None:
    """Store small files together. If that fails, halve the batch until the bad one is alone."""
    if not batch:
        return
    try:
        with _storing(connection, [file for file, _ in batch], account) as found:
            _store_items(connection, batch, found)
    except _FAULTS_OF_A_FILE as error:
        if len(batch) == 1:
            account.failed[batch[0][0].path] = str(error).splitlines()[0]
        else:
            _store_batch(connection, batch[: len(batch) // 2], account)
            _store_batch(connection, batch[len(batch) // 2 :], account)


def _store_large(
    connection: Connection,
    file: DataFile,
    first: Part,
    following: Iterator[tuple[DataFile, Part]],
    account: Account,
) -> None:
    """Store a file part by part, in a transaction of its own."""

    def own_parts() -> Iterator[Part]:
        for _, part in following:
            yield part
            if part.kind != "more":
                return

    rest = own_parts()
    try:
        with _storing(connection, [file], account) as found:
            for part in chain([first], rest):
                if part.kind == "failed":
                    raise FormatError(part.cause)
                _store_items(connection, [(file, part.items)], found)
    except _FAULTS_OF_A_FILE as error:
        account.failed[file.path] = str(error).splitlines()[0]
    for _ in rest:
        pass


def _store_items(connection: Connection, batch: list[_Whole], found: Counter[str]) -> None:
    pairs = [(file, item) for file, items in batch if file.fileid for item in items]
    tables: dict[tuple[str, str], list[dict[str, object]]] = {}
    for file, item in pairs:
        if isinstance(item, Row):
            tables.setdefault((item.table, item.key), []).append(item.values)
        elif isinstance(item, Note):
            file.notes.append(item.text)
            file.incomplete |= item.incomplete
    for (table, key), rows in tables.items():
        upsert(connection, table, key, rows)
    names = Names(connection)
    sites = [item for _, item in pairs if isinstance(item, Site)]
    channels = [item for _, item in pairs if isinstance(item, Channel)]
    segments = [(file, item) for file, item in pairs if isinstance(item, Segment)]
    events = [(file, item) for file, item in pairs if isinstance(item, Event)]
    store_sites(connection, names, sites)
    store_channels(connection, names, channels)
    store_segments(connection, names, segments)
    found.update(store_events(connection, names, events))
    names.store()
    found.update({"station epochs": len(sites), "channel epochs": len(channels)})
    found.update({"waveforms": len(segments)})
