"""PREFIX.kappadb: what an export holds that CSS3.0 has no column for, as JSON."""

from pathlib import Path
from typing import Any

import pydantic

from kappadb.errors import FormatError


class ExportedCase(pydantic.BaseModel):
    """The case of PREFIX.srckappa, whose columns are named here in order."""

    name: str
    kind: str
    preset: str | None
    params: dict[str, Any]
    phases: list[str]
    families: list[str]
    columns: list[str]


class Extras(pydantic.BaseModel):
    """A database from elsewhere has the defaults."""

    version: str | None = None
    """The release of kappadb that wrote it."""
    stations: dict[str, tuple[str, str, str]] = {}
    """For a name that stands in for one too long: the network, the code and the full name."""
    channels: dict[str, tuple[str, str]] = {}
    """Likewise: the location and the code."""
    automatic: set[int] = set()
    """The arids of picks that a program made."""
    corrected: set[int] = set()
    """The wfids of samples that are ground motion already."""
    mag: dict[int, float | None] = {}
    """The preferred magnitude, by orid, where it is not ml."""
    case: ExportedCase | None = None


def read_extras(path: str | None) -> Extras:
    """The file's content, or the defaults if there is none."""
    try:
        return Extras.model_validate_json(Path(path).read_bytes() if path else "{}")
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        cause = " ".join([*map(str, first["loc"][:1]), first["msg"]])
        raise FormatError(f"{Path(path or '').name} is damaged: {cause}") from None
