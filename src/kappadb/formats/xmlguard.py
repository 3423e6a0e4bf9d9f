"""Keeps XML from expanding entities, fetching anything or nesting without end."""

import re
from contextlib import suppress
from pathlib import Path
from xml.parsers import expat

from kappadb.errors import FormatError

MOST_LEVELS = 256
SAFE = {"resolve_entities": False, "no_network": True, "load_dtd": False, "huge_tree": False}
"""lxml's parser options. Without huge_tree it refuses more than 256 levels of nesting."""


class _RootFound(Exception):
    pass


def root_name(head: bytes) -> str | None:
    """The root element's name without its prefix, from the start of a file."""
    wide = head[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = head.decode("utf-16" if wide else "utf-8-sig", errors="ignore").lstrip()
    if not text.startswith("<"):
        return None
    text = re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)
    match = re.search(r"<(?:[A-Za-z_][\w.-]*:)?([A-Za-z_][\w.-]*)[\s>/]", text)
    return match[1] if match else None


def refuse_doctype(path: Path) -> None:
    """Raise FormatError if the file declares a document type, where entities would be defined."""

    def doctype(*_: object) -> None:
        raise FormatError("it has a DOCTYPE, which may define entities; remove that declaration")

    def root(*_: object) -> None:
        raise _RootFound

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = doctype, root
    with suppress(_RootFound):
        _parse(parser, path)


def top_elements(path: Path) -> set[str]:
    """The names, without prefixes, of the root's children."""
    refuse_doctype(path)
    names, depth = set(), 0

    def start(name: str, _: object) -> None:
        nonlocal depth
        depth += 1
        if depth == 2:
            names.add(name.rpartition(":")[2])
        elif depth > MOST_LEVELS:
            raise FormatError(f"its elements are nested more than {MOST_LEVELS} deep")

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    _parse(parser, path)
    return names


def _parse(parser: expat.XMLParserType, path: Path) -> None:
    try:
        with path.open("rb") as file:
            parser.ParseFile(file)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise FormatError(f"it is not well-formed XML: {error}") from None
