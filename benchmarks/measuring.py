"""Times commands, with the CPU time of the embedded server, and watches their memory."""

import os
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

import kappadb


@dataclass
class Cost:
    wall_s: float
    cpu_s: float
    """Of the command, all its processes and the server."""
    peak_mb: float
    """Resident memory of its largest process."""

    def __str__(self) -> str:
        return f"{self.wall_s:7.1f} s, {self.cpu_s:7.1f} s of CPU, {self.peak_mb:5.0f} MB"


@contextmanager
def new_database(folder: Path) -> Iterator[kappadb.Database]:
    """An embedded database, which is removed afterwards."""
    shutil.rmtree(folder, ignore_errors=True)
    with kappadb.connect(folder) as db:
        db.upgrade()
        yield db
    shutil.rmtree(folder)


def _server_cpu_s(folder: Path) -> float:
    pid = int((folder / "pgdata" / "postmaster.pid").read_text().split()[0])
    server, total = psutil.Process(pid), 0.0
    for process in (server, *server.children()):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def _peak_mb(pid: int) -> float:
    # Not from getrusage, which counts the memory that a child had from its parent before exec.
    peaks = [0.0]
    with suppress(psutil.Error, OSError, IndexError):
        process = psutil.Process(pid)
        for each in (process, *process.children(recursive=True)):
            status = Path(f"/proc/{each.pid}/status").read_text()
            peaks.append(int(status.split("VmHWM:")[1].split()[0]) / 1024)
    return max(peaks)


def cost_of(command: list[str | Path], folder: Path | None = None) -> Cost:
    """Run a command to its end."""
    before, start, peak = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter(), 0.0
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command, cwd=folder, env=environment, stdout=quiet, stderr=quiet)
    while process.poll() is None:
        peak = max(peak, _peak_mb(process.pid))
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.25)
    wall_s, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if process.returncode:
        raise SystemExit(f"{command} failed")
    return Cost(wall_s, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peak)


def command(folder: Path, *arguments: object) -> Cost:
    """Run kappadb on a database whose server is up."""
    server_s = _server_cpu_s(folder)
    cost = cost_of([sys.executable, "-m", "kappadb", "--db", folder, *map(str, arguments)])
    time.sleep(0.1)
    cost.cpu_s += _server_cpu_s(folder) - server_s
    return cost
