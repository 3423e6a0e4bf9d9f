"""gzip: a packed file is unpacked to a temporary one, which the readers take like any other."""

import gzip
import os
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from kappadb.errors import FormatError
from kappadb.formats.source import Source

SUFFIX = ".gz"
"""Ends the wfdisc datatype of samples in a packed file, whose offsets count unpacked bytes."""
MOST_BYTES = 2 << 30
_BLOCK_BYTES = 1 << 20
_originals: dict[Path, Path] = {}


def is_packed(head: bytes) -> bool:
    """Whether a file that starts so is gzip."""
    return head[:3] == b"\x1f\x8b\x08" and len(head) >= 18 and head[3] < 32


def original(path: Path) -> Path:
    """The user's file, given the path that a reader got. Its neighbours are found from there."""
    return _originals.get(path, path)


def first_bytes(path: Path, count: int) -> bytes:
    """The start of a file's content, packed or not."""
    with path.open("rb") as file:
        if not is_packed(head := file.read(count)):
            return head
        file.seek(0)
        return next(_blocks(file), b"")[:count]


def _blocks(packed: IO[bytes]) -> Iterator[bytes]:
    """The content. Past its first block, more than MOST_BYTES are refused."""
    stated = int.from_bytes(os.pread(packed.fileno(), 4, _size(packed) - 4), "little")
    # A file that is cut short ends in anything, but deflate shrinks nothing 1,040 times.
    stated, total = stated if stated < 1040 * _size(packed) else 0, 0
    try:
        with gzip.GzipFile(fileobj=packed) as content:
            while block := content.read(_BLOCK_BYTES):
                if total and max(stated, total + len(block)) > MOST_BYTES:
                    limit = f"the limit of {MOST_BYTES / 2**30:g} GiB"
                    raise FormatError(f"it is cut short or unpacks to more than {limit}; unpack it")
                total += len(block)
                yield block
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FormatError(f"its gzip data are damaged: {error}") from None


def _size(file: IO[bytes]) -> int:
    return os.fstat(file.fileno()).st_size


@contextmanager
def unpacked(path: Path, wanted: Callable[[Path], object]) -> Iterator[Path]:
    """The content as a file. It stops after the first MiB unless that is ``wanted``."""
    with tempfile.TemporaryDirectory(prefix="kappadb-") as folder, path.open("rb") as packed:
        plain = Path(folder, path.stem if path.suffix.lower() == SUFFIX else path.name)
        _originals[plain] = path
        try:
            blocks = _blocks(packed)
            plain.write_bytes(first := next(blocks, b""))
            if len(first) == _BLOCK_BYTES and wanted(plain):
                with plain.open("ab") as out:
                    out.writelines(blocks)
            yield plain
        finally:
            del _originals[plain]


def unpacked_source(source: Source) -> Source:
    """The content of an open file. It has no name on disk, so a killed worker leaves nothing."""
    if SUFFIX not in source.cache:
        with os.fdopen(os.dup(source.descriptor), "rb") as packed, tempfile.TemporaryFile() as out:
            packed.seek(0)
            out.writelines(_blocks(packed))
            out.flush()
            source.cache[SUFFIX] = Source(source.path, os.dup(out.fileno()))
    plain: Source = source.cache[SUFFIX]
    return plain
