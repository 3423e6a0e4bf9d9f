"""``python -m kappadb``."""

from kappadb.cli.main import main

if __name__ == "__main__":
    main()
