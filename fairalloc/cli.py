"""The `fairalloc` command.

`allocate` and `generate` run without Django, so they start quickly and need no data folder. Every other name is a
Django management command, which also keeps Django's own (`check`, `migrate`, `changepassword`) within reach.
"""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

STANDALONE = {
    "allocate": "allocate from files, with no database or server",
    "generate": "write a synthetic round as files",
}
SERVER = {
    "serve": "migrate, then run the web server and the workers",
    "worker": "run more workers",
    "adduser": "add a user, optionally with an API token",
    "changepassword": "set a user's password",
    "backup": "copy the embedded database to a file, even while it is serving",
    "restore": "replace the data with a backup's",
}
OBJECTS_BETWEEN_COLLECTIONS = 500_000
NOT_ON_WINDOWS = (
    "fairalloc: the server does not run on Windows itself, as it needs Unix's file locks and process groups. "
    "Install WSL (`wsl --install`), then install and start fairalloc inside it."
)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if not arguments or arguments[0] in ("-h", "--help"):
        print(_overview())
        return 0
    name, *rest = arguments
    try:
        if name == "--version":
            return _print_version()
        return _run_standalone(name, rest) if name in STANDALONE else _run_with_django(name, rest)
    except KeyboardInterrupt:
        return 130


def _overview() -> str:
    commands = [f"  {name:<16}{summary}" for name, summary in (STANDALONE | SERVER).items()]
    return "\n".join(
        ["usage: fairalloc COMMAND [options]", "", *commands, "", "Run `fairalloc COMMAND --help` for its options."]
    )


def _print_version() -> int:
    from importlib.metadata import version

    print("fairalloc", version("fairalloc"))
    return 0


def _run_standalone(name: str, arguments: list[str]) -> int:
    # A round is many small objects that all live to the end, so looking for garbage among them is time lost.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    command = import_module(f"fairalloc.commands.{name}")
    parser = argparse.ArgumentParser(prog=f"fairalloc {name}", description=command.__doc__)
    command.add_arguments(parser)
    return command.run(parser.parse_args(arguments))


def _run_with_django(name: str, arguments: list[str]) -> int:
    if sys.platform == "win32":
        print(NOT_ON_WINDOWS, file=sys.stderr)
        return 2
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fairalloc.settings")
    if name in SERVER:
        # What these commands write is private even in a data folder that others may enter.
        os.umask(0o077)
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line, get_commands

    try:
        django.setup()
    except ImproperlyConfigured as error:
        print(f"fairalloc: {error}", file=sys.stderr)
        return 2
    if name != "help" and name not in get_commands():
        print(f"fairalloc: there is no command {name!r}.\n\n{_overview()}", file=sys.stderr)
        return 2
    try:
        execute_from_command_line(["fairalloc", name, *arguments])
    except Exception as error:
        if not (cause := _outage_in_words(error)):
            raise
        print(f"fairalloc: {cause}", file=sys.stderr)
        return 1
    return 0


def _outage_in_words(error: BaseException) -> str | None:
    from allocation.store.outages import Outage, outage_behind

    causes: dict[Outage | None, str] = {
        Outage.BUSY: "a large change, such as an import, is being saved. Try again when it is done.",
        Outage.FULL: "the disk is full. Free some space, and try again.",
    }
    return causes.get(outage_behind(error))
