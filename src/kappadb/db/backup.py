"""Backups, in pg_dump's custom format."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from kappadb.db import migrate, queue, schema
from kappadb.db.connection import Target, without_password
from kappadb.db.embedded import MAJOR_VERSION, program
from kappadb.errors import KappadbError

_PORTABLE = ("--no-owner", "--no-privileges", "--no-tablespaces", "--no-password")


def _tool(name: str, major: int) -> str:
    """The wheel's program, or for a newer server the system's."""
    if major <= int(MAJOR_VERSION):
        return str(program(name))
    found = shutil.which(name)
    if found is None:
        raise KappadbError(
            f"PostgreSQL {major} needs its own {name}; install it and put it on PATH"
        )
    return found


def _run(target: Target, tool: str, *arguments: str) -> None:
    url, environment = target.client()
    command = [tool, *_PORTABLE, f"--dbname={url}", *arguments]
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        cause = " ".join(done.stderr.split())[:500]
        raise KappadbError(without_password(cause, target.location))


def backup(target: Target, file: Path) -> None:
    """Dump one snapshot, also while workers run. The file appears only when it is whole."""
    if file.exists():
        raise KappadbError(f"{file} exists; give the backup a new name")
    if not file.absolute().parent.is_dir():
        raise KappadbError(f"the folder {file.parent} does not exist")
    with target.connect() as connection:
        if schema.state(connection) == "empty":
            raise KappadbError(f"{target} holds no kappadb tables")
        tool = _tool("pg_dump", connection.info.server_version // 10_000)
    with tempfile.TemporaryDirectory(prefix=".backup", dir=file.absolute().parent) as folder:
        partial = Path(folder) / "partial"
        jobs = f"--exclude-table-data={queue.SCHEMA}.*"
        _run(target, tool, "--format=custom", jobs, f"--file={partial}")
        partial.rename(file)


def restore(target: Target, file: Path) -> None:
    """Restore in one transaction, then bring the schema to this release."""
    with file.open("rb") as content:
        head = content.read(7)
    if not head.startswith(b"PGDMP"):
        raise KappadbError(f"{file} is not a backup that `kappadb db backup` wrote")
    # The archive's format went to 1.16 with PostgreSQL 17.
    tool = _tool("pg_restore", 17 if head[5:7] >= b"\x01\x10" else 16)
    path = os.fspath(file.absolute())
    listing = subprocess.run([tool, "--list", path], capture_output=True)
    if not re.search(rb" TABLE \S+ kappadb_meta ", listing.stdout):
        raise KappadbError(f"{file} is damaged, or holds no kappadb tables")
    with target.connect() as connection:
        if schema.state(connection) != "empty":
            raise KappadbError(f"{target} holds kappadb's tables already; restore into a new one")
        _run(target, tool, "--single-transaction", path)
        migrate.upgrade(target)
        connection.execute("ANALYZE")
