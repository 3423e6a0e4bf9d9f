"""Users' names as text that can be shown, and as parts of file names."""

import hashlib
import json
import re
from datetime import UTC, datetime, timedelta

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def printable(text: object, longest: int | None = None) -> str:
    """The text with control characters spelt out, and its middle left out if it is too long."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))
    if longest is None or len(shown) <= longest:
        return shown
    return shown[: longest // 2] + "…" + shown[-((longest - 1) // 2) :]


def slug(name: str) -> str:
    """A part of a file name that no other name shares, even where letter case is ignored.

    An ordinary station or channel code stays as it is. Any other gets a digest.
    """
    if re.fullmatch(r"[A-Z0-9_]{1,24}", name):
        return name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:10]
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', name)[:24]}.{digest}"


def utc(epoch_s: float | None) -> str:
    """A time to the second, or nothing if it is unknown or beyond the calendar."""
    try:
        return (_EPOCH + timedelta(seconds=epoch_s)).strftime("%Y-%m-%d %H:%M:%S")  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return ""


def counted(count: int, noun: str) -> str:
    """Such as "1 fit" or "2,048 fits"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def spelt(value: object) -> str:
    """A parameter's value, as --set takes it."""
    if isinstance(value, float):
        return f"{value:.10g}"
    return printable(value if isinstance(value, str) else json.dumps(value, separators=(",", ":")))
