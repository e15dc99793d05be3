"""The broker's certificate is checked. Each real broker is reached through a TLS server of the test's own."""

import select
import socket
import socketserver
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import pytest
from django.core.exceptions import ImproperlyConfigured

from fairalloc import broker_tls
from tests.support.services import wait_until

SEND = "from fairalloc.celery import app; app.send_task('allocation.work', args=[0], queue='quick')"


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """A folder with a private authority, and its certificate for the name `localhost` alone."""
    folder = tmp_path_factory.mktemp("certificates")

    def make(name, *options):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", f"{name}.key"]
        command = ["openssl", "req", "-x509", "-subj", f"/CN={name}", *key, "-out", f"{name}.pem", *options]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    make("authority", "-addext", "keyUsage=keyCertSign")
    make("server", "-CA", "authority.pem", "-CAkey", "authority.key", "-addext", "subjectAltName=DNS:localhost")
    return folder


@contextmanager
def tls_in_front_of(address, certificates):
    """A loopback server that unwraps TLS for the address. Its `heard` counts the clients that sent anything."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificates / "server.pem", certificates / "server.key")

    def relay(request, _, server):
        with suppress(OSError), context.wrap_socket(request, server_side=True) as client:
            if not (first := client.recv(65536)):
                return
            server.heard += 1
            with socket.create_connection(address) as broker:
                broker.sendall(first)
                while True:
                    source = select.select([client, broker], [], [])[0][0]
                    if not (data := source.recv(65536)):
                        return
                    (broker if source is client else client).sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), relay) as server:
        server.daemon_threads, server.heard = True, 0
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.mark.parametrize(("broker", "scheme", "port"), [("redis", "rediss", 6379), ("rabbitmq", "amqps", 5672)])
def test_only_a_trusted_certificate_for_the_right_name_is_spoken_to(make_site, certificates, broker, scheme, port):
    site = make_site(broker=broker)
    plain = urlsplit(site.env["CELERY_BROKER_URL"])
    login = "".join(plain.netloc.rpartition("@")[:2])
    trusting = f"?ssl_ca_certs={certificates / 'authority.pem'}"

    with tls_in_front_of((plain.hostname, plain.port or port), certificates) as server:

        def send(host, query):
            site.env["CELERY_BROKER_URL"] = f"{scheme}://{login}{host}:{server.server_address[1]}{plain.path}{query}"
            return site.run("shell", "-c", SEND, check=False)

        assert "certificate verify failed" in send("localhost", "").stderr
        assert "not valid for '127.0.0.1'" in send("127.0.0.1", trusting).stderr
        site.worker("quick").wait_for("Cannot connect.*certificate verify failed")
        site.processes[-1].kill()
        assert server.heard == 0

        assert send("localhost", trusting).returncode == 0
        by_the_sender = server.heard
        site.worker("quick")
        wait_until(lambda: server.heard > by_the_sender > 0, "the worker to connect")
        site.processes[-1].kill()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("rediss://:hunter2@localhost/0?ssl_cert_reqs=none", "Take ssl_cert_reqs out"),
        ("rediss://:hunter2@localhost/0?ssl_check_hostname=false", "Take ssl_check_hostname out"),
        ("amqp://a:hunter2@localhost/?ssl=1", "Take ssl out"),
        ("amqps://a:hunter2@localhost/?ssl_ca_certs=/no/such.pem", "/no/such.pem.*No such file"),
        ("amqps://a:hunter2@localhost/;amqps://127.0.0.1/", "one broker"),
    ],
)
def test_what_would_weaken_or_break_the_check_is_refused(url, cause):
    with pytest.raises(ImproperlyConfigured, match=cause) as raised:
        broker_tls.split(url)
    assert "hunter2" not in str(raised.value)


def test_the_parameter_that_celery_documents_is_still_taken():
    url, options = broker_tls.split("rediss://localhost/0?ssl_cert_reqs=CERT_REQUIRED&heartbeat=5")

    assert url == "rediss://localhost/0?heartbeat=5"
    assert options == {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
