"""Turn environment variables into settings, with an error that names the variable at fault."""

import os
import secrets
import socket
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit
from zoneinfo import ZoneInfo

import environ
import tzlocal
from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port

EMBEDDED_BROKER = "sqla+sqlite:///embedded"
"""Stands for a file in the data folder, which `fairalloc.broker` opens."""

SQLITE_BUSY_SECONDS = 60
"""For commands. Requests and workers have `allocation.store.retries`."""
SQLITE_PRAGMAS = [
    "journal_mode=WAL",  # pages can read while a worker writes
    "journal_size_limit=0",  # the log of a large import does not keep its size
    "secure_delete=ON",  # an erased person's rows are overwritten
    "cache_size=-64000",  # up to 64 MB, so that a large import holds the write lock for less long
]


def prepare_data_dir(folder: Path) -> Path:
    """Create the folder, for its owner only, unless it exists."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot create the data folder {folder}: {error.strerror}. Set FAIRALLOC_DATA_DIR to a writable folder."
        ) from error
    return folder


def secret_key(folder: Path) -> str:
    """FAIRALLOC_SECRET_KEY, or else the key kept in the data folder, which the first caller makes."""
    if given := os.environ.get("FAIRALLOC_SECRET_KEY"):
        return given
    path = folder / "secret_key"
    try:
        if not path.exists():
            _create_key(path)
        return path.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot use {path}: {error.strerror}. Run as the owner of the data folder, or set FAIRALLOC_DATA_DIR."
        ) from error


def _create_key(path: Path) -> None:
    # Linking a finished file means that processes starting together all read one whole key.
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
        draft.write(secrets.token_urlsafe(48))
        draft.flush()
        os.fsync(draft.fileno())
        try:
            os.link(draft.name, path)
        except FileExistsError:
            return


def database(folder: Path) -> dict[str, Any]:
    """The database named by DATABASE_URL, or SQLite in the data folder."""
    url = os.environ.get("DATABASE_URL")
    if not url:
        return sqlite(folder / "fairalloc.sqlite3")
    scheme = _split("DATABASE_URL", "postgres://USER:PASSWORD@HOST/NAME", ["postgres", "postgresql", "sqlite"]).scheme
    config = dict(environ.Env.db_url_config(url))
    if scheme == "sqlite":
        return sqlite(Path(config["NAME"]).resolve())
    # Keepalives stop a firewall from dropping a connection without a word, and notice when one has.
    keepalives = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
    config["OPTIONS"] = {"connect_timeout": 5, **keepalives, **config.get("OPTIONS", {})}
    return {"CONN_MAX_AGE": 60, **config, "CONN_HEALTH_CHECKS": True, "ENGINE": "fairalloc.postgresql"}


def sqlite(path: Path) -> dict[str, Any]:
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": str(path),
        "OPTIONS": {
            # A deferred transaction that starts to write fails at once when another is writing; this one waits.
            "transaction_mode": "IMMEDIATE",
            "timeout": SQLITE_BUSY_SECONDS,
            "init_command": "; ".join(f"PRAGMA {pragma}" for pragma in SQLITE_PRAGMAS),
        },
    }


def broker_url() -> str:
    """The broker named by CELERY_BROKER_URL, or a SQLite file of its own, so that polling never locks the data."""
    url = os.environ.get("CELERY_BROKER_URL")
    if not url:
        return EMBEDDED_BROKER
    schemes = ["redis", "rediss", "amqp", "amqps", "pyamqp", "sqla+sqlite"]
    _split("CELERY_BROKER_URL", "redis://HOST:6379/0 or amqp://USER:PASSWORD@HOST/VHOST", schemes)
    return url


def public_url() -> SplitResult | None:
    """FAIRALLOC_URL: the address that people type, when it is not this machine's loopback."""
    if not os.environ.get("FAIRALLOC_URL"):
        return None
    url = _split("FAIRALLOC_URL", "https://allocation.example.edu", ["http", "https"])
    if not url.hostname or url.path.strip("/"):
        raise ImproperlyConfigured("FAIRALLOC_URL must have a host name and no path.")
    return SplitResult(url.scheme, url.netloc, "", "", "")


def allowed_hosts() -> list[str]:
    """Loopback, the host of FAIRALLOC_URL, and whatever FAIRALLOC_ALLOWED_HOSTS adds."""
    url = public_url()
    public = [split_domain_port(url.netloc)[0]] if url else []
    extra = os.environ.get("FAIRALLOC_ALLOWED_HOSTS", "").replace(",", " ").split()
    return ["localhost", "127.0.0.1", "[::1]", *public, *extra]


def trusted_proxy() -> str:
    """FAIRALLOC_TRUSTED_PROXY, spelt as the system spells a peer's address, as waitress compares the two as text."""
    given = os.environ.get("FAIRALLOC_TRUSTED_PROXY", "").strip()
    if given in ("", "*"):
        return given
    family = socket.AF_INET6 if ":" in given else socket.AF_INET
    try:
        return socket.inet_ntop(family, socket.inet_pton(family, given))
    except (OSError, ValueError) as error:
        raise ImproperlyConfigured(
            f"FAIRALLOC_TRUSTED_PROXY must be one IP address, such as 10.0.0.5. A name, a list, a range or a port "
            f"would match no proxy, and it is {given!r}. Use * only if nothing but the proxy can reach this server."
        ) from error


def mail() -> dict[str, Any]:
    """The SMTP server named by EMAIL_URL, as Django's settings. Empty when mail is not set up."""
    url = os.environ.get("EMAIL_URL")
    if not url:
        return {}
    _split("EMAIL_URL", "smtp+tls://USER:PASSWORD@HOST:587", ["smtp", "smtp+tls", "smtp+ssl"])
    if not public_url():
        raise ImproperlyConfigured("EMAIL_URL needs FAIRALLOC_URL, the address that links in mail point to.")
    return environ.Env.email_url_config(url)


def time_zone() -> str:
    """FAIRALLOC_TIME_ZONE, or this machine's."""
    given = os.environ.get("FAIRALLOC_TIME_ZONE")
    try:
        return ZoneInfo(given or tzlocal.get_localzone_name() or "UTC").key
    except (LookupError, ValueError, OSError) as error:
        if given:
            raise ImproperlyConfigured("FAIRALLOC_TIME_ZONE must be a name like Europe/London.") from error
        return "UTC"


def whole_number(name: str, default: int) -> int:
    given = os.environ.get(name) or str(default)
    if not given.isdecimal() or int(given) == 0:
        raise ImproperlyConfigured(f"{name} must be a whole number above 0.")
    return int(given)


def _split(name: str, example: str, schemes: list[str]) -> SplitResult:
    """The URL in a variable. The error never quotes it, as it may hold a password."""
    with suppress(ValueError):
        url = urlsplit(os.environ[name])
        if url.scheme in schemes and url.port != 0:
            return url
    raise ImproperlyConfigured(f"{name} must look like {example}.")
