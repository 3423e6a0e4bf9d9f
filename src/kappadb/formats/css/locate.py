"""Finds the files that a table names by dir and dfile, though the database may have moved."""

import os
from collections import Counter
from pathlib import PurePosixPath
from typing import NamedTuple

from kappadb.formats.css.database import Database


class Located(NamedTuple):
    """A file's absolute path. ``status`` is None if it is missing."""

    path: str
    status: os.stat_result | None
    moved: bool = False


def _status(path: str) -> os.stat_result | None:
    return os.stat(path) if os.path.isfile(path) else None  # noqa: PTH113, PTH116


def _other_folders(home: str, folder: str) -> list[str]:
    """The folders in or beside the table's own that end as the stale one does, longest first."""
    parts = [part for part in PurePosixPath(folder.replace("\\", "/")).parts if part.strip("/.")]
    tails = ["/".join(parts[start:]) for start in range(len(parts))]
    candidates = [os.path.normpath(f"{base}/{t}") for t in tails for base in (home, f"{home}/..")]
    return [candidate for candidate in (*candidates, home) if os.path.isdir(candidate)]  # noqa: PTH112


def locate_files(database: Database, table: str) -> dict[tuple[str, str], Located]:
    """The file of each dir and dfile. A relative dir starts at the folder of the table's file.

    A file found elsewhere than stated counts only if no other stated path leads to it too.
    """
    if table not in database.tables:
        return {}
    home = os.path.dirname(database.tables[table])  # noqa: PTH120
    names = {
        (row.get("dir", "."), row["dfile"]) for _, row in database.rows(table) if "dfile" in row
    }
    stated = {name: os.path.normpath(os.path.join(home, *name)) for name in sorted(names)}  # noqa: PTH118
    found: dict[str, Located] = {}
    others: dict[str, list[str]] = {}
    for (folder, file), path in stated.items():
        found[path] = Located(path, _status(path))
        if found[path].status is None:
            if folder not in others:
                others[folder] = _other_folders(home, folder)
            tried = (os.path.normpath(f"{other}/{file}") for other in others[folder])
            moved = (Located(path, status, True) for path in tried if (status := _status(path)))
            found[path] = next(moved, found[path])
    uses = Counter(located.path for located in found.values())
    return {
        name: found[path]
        if uses[found[path].path] == 1 or not found[path].moved
        else Located(path, None)
        for name, path in stated.items()
    }
