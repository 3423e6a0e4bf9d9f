"""Stores the fits in a CSS3.0 database's srckappa as a case of the kind "imported"."""

from itertools import count, islice

import pydantic
from psycopg.types.json import Jsonb

from kappadb import __version__
from kappadb.db import cases
from kappadb.db.bulk import upsert
from kappadb.db.connection import Connection, Lock, lock, scalar
from kappadb.errors import FormatError, UsageError
from kappadb.formats.css.database import Database
from kappadb.formats.css.flat import Values
from kappadb.formats.css.srckappa import read_fits
from kappadb.params import Params
from kappadb.pipeline.load.files import DataFile
from kappadb.pipeline.load.names import Names, local_channel

_BLOCK = 10_000
_INSERT = """
    INSERT INTO cases (kind, casename, preset, params, phases, families, version)
    VALUES ('imported', %s, %s, %s, %s, %s, %s) RETURNING caseid"""
_SEQUENCE = "pg_get_serial_sequence('srckappa', 'fitid')"


def store_fits(connection: Connection, database: Database, file: DataFile) -> int:
    """Store and count them, if any. The file's origins and arrivals must be stored by now."""
    params = _add_exported_case(connection, database)
    if "srckappa" not in database.tables:
        return 0
    case, names = _add_imported_case(connection, database, file, params), Names(connection)
    description = connection.execute("SELECT * FROM srckappa LIMIT 0").description or []
    columns = {column.name for column in description} - {"recid"}
    fits, stored, used = read_fits(database), 0, set[int]()
    handed_out = scalar(connection, f"SELECT coalesce(pg_sequence_last_value({_SEQUENCE}), 0)")
    while block := list(islice(fits, _BLOCK)):
        rows: list[Values] = []
        for fit in block:
            if fit["orid"] not in file.orids:
                database.note("fits of an unknown origin were passed over", f"orid {fit['orid']}")
                continue
            net, sta, loc, chan = database.codes(fit["sta"], fit["chan"])
            rows.append(
                {"flags": []}
                | {name: value for name, value in fit.items() if name in columns}
                | {"sta": names.station(net, sta), "chan": local_channel(chan, loc)}
                | {"orid": file.orids[fit["orid"]], "arid": file.arids.get(fit.get("arid", -1))}
                | {"caseid": case.caseid}
            )
        _give_ids(connection, rows, handed_out, used)
        upsert(connection, "srckappa", "fitid", rows, update=False)
        stored += len(rows)
    names.store()
    database.note(f"the fits of srckappa are the case {case.name!r}", f"{stored:,} fits")
    return stored


def _give_ids(connection: Connection, rows: list[Values], handed_out: int, used: set[int]) -> None:
    """A fitid is free if the database never handed it out."""
    others = []
    for row in rows:
        if handed_out < row.get("fitid", 0) < 2**40 and row["fitid"] not in used:
            used.add(row["fitid"])
        else:
            others.append(row)
    highest = f"greatest(pg_sequence_last_value({_SEQUENCE}), %s, 1)"
    connection.execute(f"SELECT setval({_SEQUENCE}, {highest})", (max(used, default=0),))
    query = f"SELECT nextval({_SEQUENCE}) FROM generate_series(1, %s)"
    for row, (fitid,) in zip(others, connection.execute(query, (len(others),)), strict=True):
        row["fitid"] = fitid
        used.add(fitid)


def _add_exported_case(connection: Connection, database: Database) -> Params:
    """Add the case that kappadb fitted and exported, so that `work` repeats it."""
    exported = database.extras.case
    try:
        params = Params.model_validate(exported.params if exported else {})
    except (pydantic.ValidationError, UsageError):
        raise FormatError(f"{database.name}.kappadb holds unknown parameters") from None
    if exported and exported.kind == "fitted":
        try:
            cases.add(connection, exported.name, params, exported.preset)
        except UsageError:
            database.note("a case here has the exported one's name, and differs", exported.name)
    return params


def _add_imported_case(
    connection: Connection, database: Database, file: DataFile, params: Params
) -> cases.Case:
    """The case for the fits, which replaces that of the file's previous version."""
    lock(connection, Lock.CASES)
    exported, name, preset = database.extras.case, database.name, None
    if exported:
        name = f"{name}.{exported.name}" if exported.kind == "fitted" else exported.name
        preset = exported.preset
    path = database.tables["srckappa"]
    query = "SELECT casename FROM cases JOIN imported_table USING (caseid) WHERE path = %s"
    if earlier := scalar(connection, query, path):
        cases.drop(connection, earlier)
    name = "".join(c if c.isprintable() else "_" for c in name)[: cases.LONGEST_NAME - 10]
    tried = (f"{name}.{n}" if n > 1 else name for n in count(1))
    free = next(n for n in tried if n != cases.DEFAULT_CASE and not cases.find(connection, n))
    kinds = (exported.phases, exported.families) if exported else (["S"], ["recorded"])
    stored = Jsonb(params.model_dump(mode="json"))
    caseid = scalar(connection, _INSERT, earlier or free, preset, stored, *kinds, __version__)
    source = {"caseid": caseid, "path": path, "sha256": file.sha256, "options": {}}
    upsert(connection, "imported_table", "caseid", [source])
    return cases.get(connection, earlier or free)
