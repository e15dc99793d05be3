"""TLS to the broker. Left to itself, kombu checks no certificate of Redis's, and no host name of RabbitMQ's."""

import ssl
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured

FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
# Celery's documentation has people write these. They ask for what is done anyway.
CHECKS = {"ssl_cert_reqs": ("required", "cert_required"), "ssl_check_hostname": ("true",)}


def split(address: str) -> tuple[str, dict[str, Any] | None]:
    """The broker's URL without its TLS parameters, and Celery's `broker_use_ssl` for it.

    The parameters are taken out because kombu would let any one of them replace all of our options.
    """
    url = urlsplit(address)
    query = parse_qsl(url.query)
    given = {name: value for name, value in query if name.startswith("ssl")}
    if not given and url.scheme not in ("rediss", "amqps"):
        return address, None
    if ";" in address:
        raise ImproperlyConfigured("With TLS, CELERY_BROKER_URL must name one broker. Write a ; in a password as %3B.")
    files = _files(given)
    address = url._replace(query=urlencode([pair for pair in query if pair[0] not in given])).geturl()
    if url.scheme.startswith("redis"):
        return address, {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True, **files}
    files = {name.removeprefix("ssl_"): path for name, path in files.items()}
    return address, {"cert_reqs": ssl.CERT_REQUIRED, "server_hostname": url.hostname or "localhost", **files}


def _files(given: dict[str, str]) -> dict[str, str]:
    """The files that the parameters name, once they are known to load."""
    for name, value in given.items():
        if name not in FILES and value.lower() not in CHECKS.get(name, ()):
            raise ImproperlyConfigured(
                f"Take {name} out of CELERY_BROKER_URL. With rediss:// or amqps://, the broker's certificate and host "
                "name are always checked. To trust a private authority, add ?ssl_ca_certs=FILE."
            )
    files = {name: given[name] for name in FILES if name in given}
    try:
        context = ssl.create_default_context(cafile=files.get("ssl_ca_certs"))
        if "ssl_certfile" in files:
            context.load_cert_chain(files["ssl_certfile"], files.get("ssl_keyfile"))
    except OSError as error:
        names = " and ".join(files.values())
        raise ImproperlyConfigured(f"Cannot load {names}, named in CELERY_BROKER_URL: {error.strerror}.") from error
    return files
