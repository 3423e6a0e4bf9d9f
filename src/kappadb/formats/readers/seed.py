"""SEED's station headers: dataless and full volumes, and RESP files."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from kappadb.errors import FormatError
from kappadb.formats import inventory
from kappadb.formats.items import Channel, Item, Note, Segment, Site
from kappadb.formats.options import Options
from kappadb.formats.plugin import Plugin, as_file
from kappadb.formats.readers import miniseed


class Resp(Plugin):
    """Responses alone. ObsPy fills in coordinates and depths that the file does not give."""

    KIND, STAGE = "inventory", 0

    def read(self, path: Path, options: Options) -> Iterator[Item]:
        """Each channel epoch's response."""
        for item in inventory.items_of(self.parse(path)):
            if isinstance(item, Channel):
                item.depth_km = item.azimuth = item.dip = None
            if not isinstance(item, Site):
                yield item


class Volume(Plugin):
    """Control headers, followed in a full volume by records that are miniSEED."""

    KIND, STAGE = "inventory", 0

    def read(self, path: Path, options: Options) -> Iterator[Item]:
        """Stations, channels and responses, and any samples."""
        with path.open("rb") as file, tempfile.NamedTemporaryFile(prefix="kappadb-") as records:
            exponent = file.read(21)[19:]
            if not (exponent.strip().isdigit() and 8 <= int(exponent) <= 20):
                raise FormatError("its volume header gives no record length")
            file.seek(0)
            control = bytearray()
            while (record := file.read(1 << int(exponent))) and record[6:7] not in b"DRQM":
                control += record
            records.write(record)
            shutil.copyfileobj(file, records)
            records.flush()
            with as_file(bytes(control)) as dataless:
                found = self.parse(dataless)
            if not (found.networks or record):
                raise FormatError("ObsPy finds no station in it")
            yield from inventory.items_of(found)
            for item in miniseed.read(Path(records.name), options) if record else ():
                if isinstance(item, Segment) and item.marks:
                    item.foff += len(control)
                    item.marks[::2] = [offset + len(control) for offset in item.marks[::2]]
                if not isinstance(item, Note):
                    yield item


FORMATS = [
    Volume("SEED", "SEED", rb"[ \d]{6}V 0(10|08|05)"),
    Resp("RESP", "RESP", r"(?i)([ \t]*(#.*)?\n)*B05[02]F\d\d\s"),
]
