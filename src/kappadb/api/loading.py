"""Methods that load files."""

from typing import TYPE_CHECKING

from kappadb.api.session import Session, StrPath

if TYPE_CHECKING:
    from kappadb.pipeline.load.account import Account


class Loading(Session):
    """Files in."""

    def load(self, *paths: StrPath, units: str | None = None) -> "Account":
        """Load files and folders, whose formats are found by their content.

        ``units`` (m, m/s or m/s2) says that the traces are ground motion already. A file that
        cannot be read is named in the account's ``failed``, and the others load.
        """
        from kappadb.formats.options import Options
        from kappadb.pipeline.load.files import check_paths
        from kappadb.pipeline.load.loader import load

        checked, options = check_paths(paths), Options(units)
        with self._open(create=True) as connection:
            return load(connection, checked, options, self._progress)
