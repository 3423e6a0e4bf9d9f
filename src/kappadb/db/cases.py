"""Cases: named, immutable parameter sets."""

from dataclasses import dataclass
from typing import Any

from psycopg.types.json import Jsonb

from kappadb import __version__
from kappadb.db.connection import Connection, Lock, lock, scalar
from kappadb.errors import UsageError, unknown
from kappadb.params import DEFAULT_PRESET, Params

DEFAULT_CASE = "default"
LONGEST_NAME = 100


@dataclass(frozen=True)
class Case:
    """A row of cases."""

    caseid: int
    name: str
    kind: str
    preset: str | None
    params: Params
    setid: int | None


def check_name(kind: str, name: str) -> None:
    """Refuse a name that could not be shown or typed again."""
    if not name.strip() or len(name) > LONGEST_NAME or not name.isprintable():
        raise UsageError(f"a {kind} name needs 1 to {LONGEST_NAME} printable characters: {name!r}")


def find(connection: Connection, name: str) -> Case | None:
    """The case of that name, if there is one."""
    check_name("case", name)
    query = "SELECT caseid, casename, kind, preset, params, setid FROM cases WHERE casename = %s"
    row = connection.execute(query, (name,)).fetchone()
    if row is None:
        return None
    caseid, name, kind, preset, params, setid = row
    return Case(caseid, name, kind, preset, Params.model_validate(params), setid)


def get(connection: Connection, name: str) -> Case:
    """The case of that name, or an error with the nearest one."""
    case = find(connection, name)
    if case is None:
        names = [row[0] for row in connection.execute("SELECT casename FROM cases")]
        if name == DEFAULT_CASE and not names:
            raise UsageError("nothing has been fitted yet; run `kappadb work`")
        raise unknown("case", name, names)
    return case


def add(
    connection: Connection, name: str, params: Params, preset: str | None, kind: str = "fitted"
) -> Case:
    """Add a case. Adding the same one again does nothing; other parameters need another name."""
    with connection.transaction():
        lock(connection, Lock.CASES)
        known = find(connection, name)
        if known is None:
            connection.execute(
                "INSERT INTO cases (casename, kind, preset, params, setid, phases, families, "
                "autopick, version) VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s)",
                (
                    *(name, kind, preset or DEFAULT_PRESET, Jsonb(params.model_dump(mode="json"))),
                    _spectrum_set(connection, params) if kind == "fitted" else None,
                    *(list(params.phase), params.families(), params.autopick, __version__),
                ),
            )
        elif known.kind != kind:
            raise UsageError(f"case {name!r} holds {known.kind} measurements; give another --case")
        elif known.params != params:
            old, new = known.params.model_dump(), params.model_dump()
            differences = ", ".join(f"{k} = {old[k]}" for k in old if old[k] != new[k])
            raise UsageError(
                f"case {name!r} exists with {differences}, and a case never changes; "
                "give another --case, or drop this one"
            )
    return get(connection, name)


def _spectrum_set(connection: Connection, params: Params) -> int:
    wanted = params.spectrum_settings()
    for setid, stored in connection.execute("SELECT setid, params FROM spectrum_set").fetchall():
        if _with_defaults(stored) == wanted:
            return int(setid)
    insert = "INSERT INTO spectrum_set (params) VALUES (%s) RETURNING setid"
    return int(scalar(connection, insert, Jsonb(wanted)))


def _with_defaults(stored: dict[str, Any]) -> dict[str, Any]:
    """A set stored by an earlier release lacks the parameters that came later."""
    return Params.model_validate({}).spectrum_settings() | stored


def drop(connection: Connection, name: str) -> None:
    """Remove a case with its fits and summaries, and its spectra unless another case has them."""
    with connection.transaction():
        lock(connection, Lock.CASES)
        connection.execute("DELETE FROM cases WHERE caseid = %s", (get(connection, name).caseid,))
