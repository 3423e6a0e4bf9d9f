"""Finds the reader of a file, and the decoder of a run of samples."""

from functools import cache
from pathlib import Path
from types import ModuleType

from kappadb.errors import FormatError
from kappadb.formats.options import Options
from kappadb.plugins import modules_in

HEAD_BYTES = 8192


@cache
def readers() -> dict[str, ModuleType]:
    """Every format by name, in the order in which they are tried."""
    modules = sorted(modules_in("kappadb.formats.readers"), key=lambda module: module.ORDER)
    return {module.NAME: module for module in modules}


def identify(path: Path) -> ModuleType | None:
    """The format of a file, by its content."""
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    return next((r for r in readers().values() if head and r.detect(path, head)), None)


def stage_of(reader: ModuleType, path: Path, options: Options) -> int:
    """In which pass of a load the file is read."""
    return int(reader.stage(path, options) if hasattr(reader, "stage") else reader.STAGE)


@cache
def decoder(datatype: str) -> ModuleType:
    """The format that decodes a wfdisc datatype."""
    for reader in readers().values():
        if datatype in getattr(reader, "DATATYPES", ()):
            return reader
    raise FormatError(f"samples of datatype {datatype!r} cannot be decoded")
