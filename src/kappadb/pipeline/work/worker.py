"""A worker process: takes jobs until nothing is pending.

Its supervisor writes one line of JSON to its standard input, and keeps that open: when it closes,
the worker stops after its batch. The worker reports in lines of JSON on its standard output.
"""

import gc
import json
import select
import signal
import sys
from typing import Any

import psycopg

from kappadb.db import cases
from kappadb.db.connection import Connection, Lock, Target, lock, scalar
from kappadb.db.frames import explain
from kappadb.db.queue import Queue
from kappadb.errors import KappadbError
from kappadb.pipeline.work.archive import Archive
from kappadb.pipeline.work.autopick import Picker
from kappadb.pipeline.work.batch import Fitter

PATIENCE_S = 300.0
"""How long a worker waits for a server that has gone away."""
ATTEMPTS = 5
_RACES = (psycopg.errors.UniqueViolation, psycopg.errors.DeadlockDetected)
"""Two cases that share their spectra may measure a record at once. The loser tries again."""


def _dismissed(wait_s: float = 0) -> bool:
    return bool(select.select([sys.stdin], [], [], wait_s)[0])


def _report(**message: Any) -> None:
    print(json.dumps(message), flush=True)


def _serve(connection: Connection, orders: dict[str, Any]) -> None:
    connection.execute("SET jit = off; SET enable_seqscan = off; SET enable_bitmapscan = off")
    # So that the server notices a host that has vanished, and frees its batch.
    connection.execute(
        "SET tcp_keepalives_idle = 60; SET tcp_keepalives_interval = 10; "
        "SET tcp_keepalives_count = 6; SET tcp_user_timeout = 120000"
    )
    case, archive = cases.get(connection, orders["case"]), Archive(orders["mounts"])
    fitter, queue = Fitter(case, archive), Queue(connection, case.caseid, orders["workers"])
    waiting = "SELECT (SELECT min(recid) FROM todo WHERE caseid = %s) IS NOT NULL"
    picker, pause_s = Picker(archive), 0.0
    must_pick = case.params.autopick
    while not _dismissed(pause_s):
        if must_pick:
            archive.careful, must_pick = orders["careful"], False
            for _ in picker.blocks(connection):
                if _dismissed():
                    return
        job = queue.take()
        if job is None:
            # What is pending now is with other workers. If one of them dies, its job comes back.
            if not scalar(connection, waiting, case.caseid):
                if not orders["follow"]:
                    break
                if cases.get(connection, case.name) != case:
                    raise KappadbError(f"case {case.name!r} was replaced; start the work again")
                must_pick = case.params.autopick
            pause_s = min(2 * pause_s + 0.01, 0.5)
            continue
        pause_s, archive.careful = 0.0, job.attempts > 1
        first, last = (int(str(job.task_kwargs[end])) for end in ("first", "last"))
        for attempt in range(1, ATTEMPTS + 1):
            try:
                with connection.transaction():
                    lock(connection, Lock.RECORDS, shared=True)
                    count = fitter.fit(connection, first, last)
                    queue.finish(job)
                break
            except _RACES:
                if attempt == ATTEMPTS:
                    raise
        _report(done=count)
    queue.leave()


def _server_left(error: psycopg.Error) -> bool:
    return isinstance(error, psycopg.OperationalError) and (error.sqlstate or "08")[:2] in (
        "08",
        "57",
    )


def main() -> int:
    """Work, and connect again whenever the server comes back."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    orders = json.loads(sys.stdin.readline())
    # A batch makes many small objects and few cycles, so the collector need seldom look.
    gc.freeze()
    gc.set_threshold(100_000)
    try:
        with Target(orders["db"]) as target:
            while not _dismissed():
                try:
                    with target.connect(PATIENCE_S) as connection:
                        _serve(connection, orders)
                    break
                except psycopg.Error as error:
                    if not _server_left(error):
                        raise explain(error) from None
    except KappadbError as error:
        _report(error=str(error))
        return 1
    except BrokenPipeError:
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
