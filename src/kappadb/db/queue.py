"""The job queue: Procrastinate's tables and job manager, in a schema of their own.

A job is a range of record ids in one case. It only shares out the work: the table todo says what
is pending, so the queue can be dropped and rebuilt without loss. The manager runs on the worker's
own connection, so that a job ends in the same transaction that stores its rows.
"""

import asyncio
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from procrastinate import connector, jobs, manager, schema
from psycopg.rows import dict_row
from psycopg.types.json import Jsonb

from kappadb.db.connection import LOCK_SPACE, Connection, Lock, lock, scalar

SCHEMA = "kappadb_queue"
SMALLEST_JOB, LARGEST_JOB = 64, 2000
WORKER_LOCKS = LOCK_SPACE + 1
"""A worker holds the advisory lock (this, its id) for as long as its session lives."""


def install(connection: Connection) -> None:
    """Create the queue, or replace one that another version of Procrastinate made."""
    wanted = version("procrastinate")
    installed = scalar(connection, "SELECT value FROM kappadb_meta WHERE name = 'queue'")
    if installed == wanted and scalar(connection, "SELECT to_regnamespace(%s)", SCHEMA):
        return
    path = scalar(connection, "SHOW search_path")
    connection.execute(f"DROP SCHEMA IF EXISTS {SCHEMA} CASCADE; CREATE SCHEMA {SCHEMA}")
    connection.execute(f"SET LOCAL search_path = {SCHEMA}")
    connection.execute(schema.SchemaManager.get_schema().encode())
    connection.execute("SELECT set_config('search_path', %s, true)", (path,))
    connection.execute(
        "INSERT INTO kappadb_meta VALUES ('queue', %s) "
        "ON CONFLICT (name) DO UPDATE SET value = excluded.value",
        (wanted,),
    )


class _SharedConnector(connector.BaseAsyncConnector):
    """Runs Procrastinate's queries on a given connection."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def _wrap(self, value: Any) -> Any:
        if isinstance(value, dict):
            return Jsonb(value)
        if isinstance(value, list | tuple):
            wrapped = [self._wrap(item) for item in value]
            return wrapped if isinstance(value, list) else tuple(wrapped)
        return value

    async def execute_query_all_async(self, query: Any, **arguments: Any) -> list[dict[str, Any]]:
        cursor = self.connection.cursor(row_factory=dict_row)
        cursor.execute(query, {name: self._wrap(value) for name, value in arguments.items()})
        return cursor.fetchall() if cursor.description else []

    async def execute_query_one_async(self, query: Any, **arguments: Any) -> dict[str, Any]:
        return (await self.execute_query_all_async(query, **arguments))[0]

    async def execute_query_async(self, query: Any, **arguments: Any) -> None:
        await self.execute_query_all_async(query, **arguments)


class Queue:
    """One worker's place in the queue of one case."""

    def __init__(self, connection: Connection, caseid: int, workers: int) -> None:
        connection.execute(
            "SELECT set_config('search_path', current_setting('search_path') || %s, false), "
            "set_config('application_name', %s, false)",
            (f", {SCHEMA}", f"kappadb worker {caseid}"),
        )
        self._connection, self._caseid, self._workers = connection, caseid, workers
        self._name = f"case{caseid}"
        self._manager = manager.JobManager(_SharedConnector(connection))
        self._run = asyncio.new_event_loop().run_until_complete
        with connection.transaction():
            self._id = self._run(self._manager.register_worker())
            connection.execute("SELECT pg_advisory_lock(%s, %s::integer)", (WORKER_LOCKS, self._id))

    def take(self) -> jobs.Job | None:
        """The next job. When there is none, first queue what is pending or was abandoned."""
        self._run(self._manager.update_heartbeat(self._id))
        job = self._run(self._manager.fetch_job([self._name], self._id))
        if job is None:
            with self._connection.transaction():
                lock(self._connection, Lock.QUEUE)
                self._rescue()
                self._fill()
            job = self._run(self._manager.fetch_job([self._name], self._id))
        return job

    def finish(self, job: jobs.Job) -> None:
        """Remove a job. Call it inside the transaction that stores the job's rows."""
        assert job.id is not None
        self._run(self._manager.finish_job_by_id_async(job.id, jobs.Status.SUCCEEDED, True))

    def leave(self) -> None:
        """Sign off."""
        self._run(self._manager.unregister_worker(self._id))

    def _rescue(self) -> None:
        """Requeue the jobs of workers whose session has ended."""
        dead = self._connection.execute(
            "SELECT id FROM procrastinate_workers "
            "WHERE id <> %s AND pg_try_advisory_xact_lock(%s, id::integer)",
            (self._id, WORKER_LOCKS),
        )
        for (worker,) in dead.fetchall():
            self._run(self._manager.unregister_worker(worker))
        orphans = self._connection.execute(
            "SELECT id FROM procrastinate_jobs WHERE status = 'doing' AND worker_id IS NULL"
        )
        for (job,) in orphans.fetchall():
            self._run(self._manager.retry_job_by_id_async(job, datetime.fromtimestamp(0, UTC)))

    def _fill(self) -> None:
        """Make jobs of the pending records that no job covers."""
        ranges = self._connection.execute(
            """
            WITH free AS MATERIALIZED (
                SELECT recid, row_number() OVER (ORDER BY recid) - 1 AS place FROM todo
                WHERE caseid = %(case)s AND NOT recid <@ (
                    SELECT coalesce(range_agg(int8range(
                        (args->>'first')::bigint, (args->>'last')::bigint, '[]')), '{}')
                    FROM procrastinate_jobs WHERE queue_name = %(queue)s))
            SELECT min(recid), max(recid) FROM free
            GROUP BY place / (
                SELECT least(%(most)s, greatest(%(least)s, count(*) / %(shares)s + 1)) FROM free)
            ORDER BY 1""",
            {"case": self._caseid, "queue": self._name, "shares": 4 * self._workers}
            | {"least": SMALLEST_JOB, "most": LARGEST_JOB},
        ).fetchall()
        new = [
            jobs.Job(
                queue=self._name,
                task_name="fit",
                task_kwargs={"first": first, "last": last},
                lock=None,
                queueing_lock=None,
            )
            for first, last in ranges
        ]
        if new:
            self._run(self._manager.batch_defer_jobs_async(new))
