"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kappadb.progress import Progress

REDRAW_S, LOG_S = 0.1, 30.0


class _Bars:
    """Draws only when told of progress: a refreshing thread would not survive a fork."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._stage, self._shown = "", time.monotonic()
        self._terminal = sys.stderr.isatty()

    def __call__(self, stage: str, done: int, total: int) -> None:
        waited = time.monotonic() - self._shown
        if not self._terminal:
            if waited > LOG_S:
                print(f"{stage}: {done:,} of {total:,}", file=sys.stderr)
                self._shown += waited
        elif done >= total:
            self.close()
        elif stage != self._stage or waited > REDRAW_S:
            if stage != self._stage:
                self._open(stage)
            self._bar.update(self._bar.task_ids[0], completed=done, total=total, refresh=True)
            self._shown += waited

    def _open(self, stage: str) -> None:
        from rich import console, progress

        self.close()
        self._bar = progress.Progress(
            *progress.Progress.get_default_columns(),
            progress.MofNCompleteColumn(),
            console=console.Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._bar.add_task(stage)
        self._bar.start()
        self._stage = stage

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar, self._stage = None, ""


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """A progress function whose bar is gone when the block ends."""
    bars = _Bars()
    try:
        yield bars
    finally:
        bars.close()
