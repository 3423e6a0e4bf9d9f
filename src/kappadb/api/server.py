"""Methods for the database itself."""

from kappadb.api.session import Session
from kappadb.db.embedded import Server
from kappadb.errors import UsageError


class Administration(Session):
    """The server and the schema."""

    def url(self) -> str:
        """The URL for other programs. An embedded server runs while this object is open."""
        with self._open():
            return self._target.url()

    def start(self) -> None:
        """Start the embedded server, and keep it running until ``stop``."""
        server = self._embedded()
        with self._open(create=True):
            server.pin()

    def stop(self) -> bool:
        """Stop the embedded server, and return whether it was running."""
        server = self._embedded()
        self._target.require_existing()
        running = server.stop()
        self.close()
        return running

    def upgrade(self) -> bool:
        """Install the schema, or bring it to this release. Returns whether it had to."""
        from kappadb.db.migrate import upgrade

        return upgrade(self._target)

    def _embedded(self) -> Server:
        if self._target.server is None:
            raise UsageError(f"{self._target} is a server that kappadb does not start or stop")
        return self._target.server
