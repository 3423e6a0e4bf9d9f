"""The catalogue formats that ObsPy reads, but for XML and plain tables."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from kappadb.errors import FormatError
from kappadb.formats import catalogue, packing
from kappadb.formats.items import Item
from kappadb.formats.options import Options
from kappadb.formats.plugin import Plugin

_NORDIC_ORIGIN = r" [ \d]{2}\d\d [ \d]\d[ \d]\d[ F][ \d]{4} [ \d.]{4}.[LRD ].[ \d.-]{20}"
_HYPOCENTRE = r" +-?\d+\.\d* +-?\d+\.\d*"


class Bulletin(Plugin):
    """A format of events."""

    KIND, STAGE = "event", 1

    def read(self, path: Path, options: Options) -> Iterator[Item]:
        """The events, with their origins, magnitudes and picks."""
        yield from catalogue.items_of(self.parse(path))


class Nordic(Bulletin):
    """SEISAN's S-files and their collections, in the old layout or the new."""

    def cleaned(self, text: str) -> str:
        """ObsPy needs the 1 that ends an event's first line, which the format lets be blank."""
        lines, starts = [], True
        for line in text.removesuffix("\x1a").split("\n"):
            if len(line) < 80 == len(line.encode()):  # SEISAN counts its columns in bytes.
                line = line.encode().decode("latin-1")
            line = line.rstrip()
            if starts and line and len(line) < 80:
                line = line.ljust(79) + "1"
            lines.append(line.ljust(80))
            starts = not line
        return "\n".join(lines) + "\n"


class NonLinLoc(Bulletin):
    """NonLinLoc's hypocentre-phase files."""

    def cleaned(self, text: str) -> str:
        """Without a transform, the line GEOGRAPHIC gives the grid's km as if degrees."""
        if re.search(r"(?m)^TRANSFORM +NONE", text):
            raise FormatError("its TRANSFORM is NONE, so it gives no latitudes or longitudes")
        return text


class Zmap(Bulletin):
    """Ten or thirteen columns of numbers, with no header."""

    def cleaned(self, text: str) -> str:
        """ObsPy needs tabs, where the format takes any blanks."""
        return re.sub(r"[ \t]+", "\t", re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text))


class Csz(Bulletin):
    """ObsPy's zipped tables of events and picks."""

    def detect(self, path: Path, head: bytes) -> bool:
        """Whether it is a zip file with the format's comment."""
        if not (super().detect(path, head) and zipfile.is_zipfile(path)):
            return False
        with zipfile.ZipFile(path) as archive:
            return archive.comment.startswith(b"CSZ")

    def read(self, path: Path, options: Options) -> Iterator[Item]:
        """The events, unless the tables are too large."""
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > packing.MOST_BYTES:
                raise FormatError(f"it unpacks to more than {packing.MOST_BYTES >> 30} GiB")
        yield from super().read(path, options)


FORMATS = [
    Nordic(
        "Nordic", "NORDIC", rf"(.{{79}}\S\n){{0,5}}?{_NORDIC_ORIGIN}(.{{36}}[1 ]|.{{0,36}}) *(\n|$)"
    ),
    NonLinLoc("NonLinLoc", "NLLOC_HYP", "NLLOC "),
    Bulletin("hypoDD", "HYPODDPHA", r"# *\d{4}( +\d\d?){4}( +-?[\d.]+){8} +\d+ *\n"),
    Bulletin("IMS1.0 bulletin", "IMS10BULLETIN", r"(?i)(.*\n){0,40}?DATA_TYPE BULLETIN IMS1\.0"),
    Bulletin("GSE2 bulletin", "GSE2", r"BEGIN GSE2\.0.*\n(.*\n){0,20}?DATA_TYPE BULLETIN"),
    Bulletin("CMTSOLUTION", "CMTSOLUTION", r".*\nevent name:"),
    Bulletin("NDK", "NDK", r".{5}\d{4}/\d\d/\d\d .*\n.*\nCENTROID:"),
    Bulletin("F-net", "FNETMT", r"(.*\n){0,40}?Origin Time\(.*\tLatitude.*\tMT Depth"),
    Bulletin("SCARDEC", "SCARDEC", rf"\d{{4}}( +\d\d?){{4}} +[\d.]+{_HYPOCENTRE} *\n.*\dE\+\d"),
    Bulletin("PDE", "MCHEDR", r"HY\d{8} "),
    Bulletin("Seismic Handler events", "EVT", r"\s*Event ID +:"),
    Zmap(
        "ZMAP",
        "ZMAP",
        r"[ \t]*(-?\d+\.\d*[ \t]+){2}[12]\d{3}(\.\d*)?([ \t]+(-?[\d.]+|NaN)){7}"
        r"(([ \t]+([\d.]+|NaN)){3})?[ \t]*(\n|$)",
    ),
    Csz("CSZ", "CSZ", b"PK\x03\x04"),
]
