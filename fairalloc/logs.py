"""Log lines that hold no personal data and that no input can forge.

A path can hold a student's id or a one-time link, a query string a name, and an exception's text anything at all.
So requests are logged by their route's pattern, and exceptions by their type and place.
"""

import logging
import traceback
from ssl import SSLError
from typing import Any

from django.db import OperationalError
from django.http import HttpRequest
from kombu.exceptions import KombuError

# These describe the machine and never the data, and an operator needs their text.
_ABOUT_THE_MACHINE = (OperationalError, KombuError, ConnectionError, SSLError, TimeoutError, ImportError, MemoryError)


def route(request: HttpRequest) -> str:
    match = getattr(request, "resolver_match", None)
    return f"/{match.route}" if match else "(no route)"


class PrivateFormatter(logging.Formatter):
    """One line for each record. A traceback follows it indented, so every unindented line is our own."""

    def format(self, record: logging.LogRecord) -> str:
        line = f"{self.formatTime(record)} {record.levelname} {record.name}: {_printable(_message(record))}"
        error = record.exc_info[1] if record.exc_info else None
        return "\n  ".join([line, *_trace(error)])


def _message(record: logging.LogRecord) -> str:
    arguments: Any = record.args
    if record.name in ("django.request", "django.security.csrf") and arguments:
        # Django ends each of these messages with the path.
        arguments = (*arguments[:-1], route(record.request))  # type: ignore[attr-defined]
    elif isinstance(arguments, dict) and "exc" in arguments:
        # Celery quotes the exception of a failed task.
        arguments = {**arguments, "exc": "see below"}
    elif isinstance(arguments, tuple):
        arguments = tuple(_summary(each) if isinstance(each, BaseException) else each for each in arguments)
    message = str(record.msg) % arguments if arguments else str(record.msg)
    return message.partition(" while serving ")[0] if record.name == "waitress" else message


def _trace(error: BaseException | None) -> list[str]:
    lines: list[str] = []
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        frames = "".join(traceback.format_tb(error.__traceback__)).splitlines()
        lines = [*frames, _printable(_summary(error)), *lines]
        error = error.__cause__ or error.__context__
    return lines


def _summary(error: BaseException) -> str:
    name = type(error).__name__
    # Redis's errors are known by their module, which most installations never need to import.
    about_the_machine = isinstance(error, _ABOUT_THE_MACHINE) or type(error).__module__ == "redis.exceptions"
    return f"{name}: {error}" if about_the_machine else name


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text.strip())
