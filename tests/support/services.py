"""The services that some tests need, and what happens where one is missing."""

import os
import socket
import time
from contextlib import contextmanager
from urllib.parse import urlsplit
from uuid import uuid4

import kombu
import psycopg
import pytest
import redis

POSTGRESQL_URL = os.environ.get("TEST_POSTGRESQL_URL", "postgres://127.0.0.1/postgres")
BROKER_URLS = {
    "redis": os.environ.get("TEST_REDIS_URL", "redis://127.0.0.1:6379/0"),
    "rabbitmq": os.environ.get("TEST_RABBITMQ_URL", "amqp://127.0.0.1:5672//"),
}


def missing(what):
    """Skip the test and say why. In CI, where nothing may be skipped, fail it."""
    if os.environ.get("TEST_REQUIRE_SERVICES"):
        pytest.fail(what, pytrace=False)
    pytest.skip(what)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what="the condition", seconds=90):
    """The condition's first true value. The limit only stops a hang: it is no claim about speed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return value


@contextmanager
def throwaway_postgresql(options=""):
    """The URL of a new, empty database, which is dropped afterwards."""
    try:
        server = psycopg.connect(POSTGRESQL_URL, autocommit=True, connect_timeout=5)
    except psycopg.OperationalError:
        missing("PostgreSQL does not answer at TEST_POSTGRESQL_URL")
    name = f"test_fairalloc_{uuid4().hex[:12]}"
    with server:
        try:
            server.execute(f"CREATE DATABASE {name} {options}")
        except psycopg.errors.InsufficientPrivilege:
            missing("The user of TEST_POSTGRESQL_URL may not create databases")
        try:
            yield urlsplit(POSTGRESQL_URL)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def private_queues(broker):
    """Variables for queues of the test's own on "redis" or "rabbitmq". Only those queues are deleted afterwards."""
    url, prefix = BROKER_URLS[broker], f"test-fairalloc-{uuid4().hex[:12]}"
    try:
        with kombu.Connection(url, connect_timeout=5) as connection:
            connection.ensure_connection(max_retries=0)
    except (kombu.exceptions.OperationalError, *kombu.Connection(url).connection_errors):
        missing(f"{broker} does not answer at TEST_{broker.upper()}_URL")
    try:
        yield {"CELERY_BROKER_URL": url, "FAIRALLOC_QUEUE_PREFIX": prefix}
    finally:
        (_delete_redis_keys if broker == "redis" else _delete_amqp_queues)(url, prefix)


def _delete_redis_keys(url, prefix):
    with redis.Redis.from_url(url) as client:
        for key in client.scan_iter(f"{prefix}:*"):
            client.delete(key)


def _delete_amqp_queues(url, prefix):
    with kombu.Connection(url) as connection:
        for queue in ("quick", "long"):
            connection.default_channel.queue_delete(f"{prefix}.{queue}")
            connection.default_channel.exchange_delete(f"{prefix}.{queue}")
