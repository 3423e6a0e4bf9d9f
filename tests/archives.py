"""What the tests of the readers share."""

from pathlib import Path

import numpy as np
import obspy

from kappadb.errors import FormatError
from kappadb.formats import registry
from kappadb.formats.items import Segment
from kappadb.formats.options import Options
from kappadb.formats.source import Run, Source
from kappadb.pipeline.load.files import DataFile
from kappadb.pipeline.load.reading import parts_of


def obspy_sample(name):
    """One of the sample files that ObsPy installs, as format/name."""
    package, file = name.split("/", 1)
    return Path(obspy.__file__).parent / "io" / package / "tests" / "data" / file


def read(path, **options):
    """The format's name and the items, as a load gets them; no name for an unknown file."""
    file = DataFile(str(path), path.stat().st_size, 0, {})
    parts = [part for _, part in parts_of([file], 2, Options(**options))]
    if parts[-1].kind == "failed":
        raise FormatError(parts[-1].cause)
    return parts[-1].format, [item for part in parts for item in part.items]


def items(path, kind, **options):
    """The file's items of one kind."""
    return [item for item in read(path, **options)[1] if isinstance(item, kind)]


def samples(path, segment: Segment, first=0, last=None):
    """A segment's samples, as a worker decodes them."""
    facts = (segment.time, segment.rate_hz, segment.nsamp, segment.datatype, segment.foff)
    run = Run(1, *facts, segment.marks, None, None, None, False, str(path), None, None, None)
    source = Source(str(path))
    try:
        decode = registry.decoder(run.datatype).decode
        return np.asarray(decode(source, run, first, last or segment.nsamp))
    finally:
        source.close()
