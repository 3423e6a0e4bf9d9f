"""Runs code that may crash, such as a decoder in C, in a child process."""

import os
import pickle
import signal
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")


class Crashed(Exception):
    """The child process died. The message says how."""


def isolated(produce: Callable[..., Iterable[T]], *arguments: Any) -> Iterator[T]:
    """Yield what ``produce`` yields in a forked child, which stays a pipe's length ahead."""
    inlet, outlet = os.pipe()
    child = os.fork()
    if child == 0:
        os.close(inlet)
        _serve(outlet, produce, arguments)
    os.close(outlet)
    status = None
    try:
        with os.fdopen(inlet, "rb") as pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                yield pickle.load(pipe)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    finally:
        if status is None:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if status:
        raise Crashed(signal.Signals(-status).name if status < 0 else f"exit status {status}")


def _serve(outlet: int, produce: Callable[..., Iterable[Any]], arguments: tuple[Any, ...]) -> None:
    status = 1
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        with os.fdopen(outlet, "wb") as pipe:
            for value in produce(*arguments):
                pipe.write(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
                pipe.flush()
        status = 0
    except BrokenPipeError:
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)  # Without cleaning up: the connection and the server are the parent's.
