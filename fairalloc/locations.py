"""Where things are on disk, in a checkout and in an installed copy. Imports no Django."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# The wheel carries the templates inside this package; a checkout has them beside it.
INSTALLED = (PACKAGE / "templates").is_dir()
TEMPLATES = (PACKAGE if INSTALLED else PACKAGE.parent) / "templates"


def data_dir() -> Path:
    """The folder for the secret key and the embedded data. It never depends on the working directory by default."""
    if chosen := os.environ.get("FAIRALLOC_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    if INSTALLED:
        return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "fairalloc"
    return PACKAGE.parent / "data"
