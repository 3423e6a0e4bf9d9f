"""Finds the reader of a file, and the decoder of a run of samples."""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from kappadb.errors import FormatError
from kappadb.formats import packing
from kappadb.formats.options import Options
from kappadb.formats.source import Run, Source
from kappadb.plugins import modules_in

HEAD_BYTES = 8192
Reader = Any
"""A module or an object with the names that ``readers/__init__.py`` lists."""


@cache
def readers() -> dict[str, Reader]:
    """Every format by name, in the order in which they are tried."""
    modules = modules_in("kappadb.formats.readers")
    found = [reader for module in modules for reader in getattr(module, "FORMATS", [module])]
    return {reader.NAME: reader for reader in sorted(found, key=lambda reader: reader.ORDER)}


def identify(path: Path, head: bytes | None = None) -> Reader | None:
    """The format of a file, by its content. ``head`` spares opening it for its first bytes."""
    if head is None:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    head = head[:HEAD_BYTES]
    return next((r for r in readers().values() if head and r.detect(path, head)), None)


def stage_of(reader: Reader, path: Path, options: Options) -> int:
    """In which pass of a load the file is read."""
    return int(reader.stage(path, options) if hasattr(reader, "stage") else reader.STAGE)


class _Packed(NamedTuple):
    """Decodes the samples in a gzip file."""

    datatype: str

    def decode(self, source: Source, run: Run, first: int, last: int) -> Any:
        plain, inner = packing.unpacked_source(source), run._replace(datatype=self.datatype)
        return decoder(self.datatype).decode(plain, inner, first, last)


@cache
def decoder(datatype: str) -> Reader:
    """The format that decodes a wfdisc datatype."""
    if datatype.endswith(packing.SUFFIX):
        return _Packed(datatype.removesuffix(packing.SUFFIX))
    for reader in readers().values():
        if datatype in getattr(reader, "DATATYPES", ()):
            return reader
    raise FormatError(f"samples of datatype {datatype!r} cannot be decoded")
