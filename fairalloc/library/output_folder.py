"""Writing a result's files into a folder: all of them or none."""

import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory


def obstacles(folder: Path, names: Collection[str], *, keep: Iterable[str] = ()) -> list[str]:
    """Why the files could not be written, found before any work is spent on them. None may replace one in `keep`."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(existing):
        return [f"{existing} is not a folder. Choose another folder."]
    if not os.access(existing, os.W_OK | os.X_OK):
        return [f"{existing} cannot be written to. Choose another folder."]
    inputs = set(map(os.path.realpath, keep))
    return [
        f"{folder / name} is a folder or one of the inputs, and cannot be replaced. Choose another folder."
        for name in names
        if os.path.isdir(folder / name) or os.path.realpath(folder / name) in inputs
    ]


def try_to_write(folder: Path, files: Mapping[str, bytes], *, keep: Iterable[str] = ()) -> list[str]:
    """Why nothing was written. Empty if everything was."""
    if not (errors := obstacles(folder, files, keep=keep)):
        try:
            write_all(folder, files)
        except OSError as error:
            errors = [f"{folder}: {error.strerror}. Free it, or choose another folder."]
    return errors


def write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """On an error or an interrupt the folder is left as it was, with any earlier files of these names."""
    with ExitStack() as undo:
        for path in reversed((folder, *folder.parents)):
            if not path.exists():
                path.mkdir()
                undo.callback(path.rmdir)
        with TemporaryDirectory(prefix=".writing-", dir=folder) as scratch, ExitStack() as put_back:
            for name, content in files.items():
                Path(scratch, name).write_bytes(content)
            for name in files:
                target, earlier = folder / name, Path(scratch, f"earlier-{name}")
                if target.is_file():
                    target.replace(earlier)
                    put_back.callback(earlier.replace, target)
                Path(scratch, name).replace(target)
                put_back.callback(target.unlink)
            put_back.pop_all()
        undo.pop_all()
