import re
import signal
import socket
import sqlite3
import sys
from contextlib import closing

import pytest

from tests.support.processes import is_gone
from tests.support.services import free_port, throwaway_postgresql, wait_until

JOIN_LINK = r"http\S+(/accounts/join/\w+/)"


def children_of(server, count=3):
    """The running children, by the last word of their command, with "web" for the web server."""

    def running():
        commands = {child: child.cmdline() for child in server.children() if not is_gone(child)}
        named = {
            "web" if "web" in words else words[-1]: child
            for child, words in commands.items()
            if "fairalloc.server.child" in words
        }
        return named if len(named) == count else None

    return wait_until(running, "the children")


def test_serve_restarts_a_dead_child_and_ctrl_c_ends_them_all(site):
    server = site.serve()
    first = children_of(server)
    assert first.keys() == {"web", "quick", "long"}
    assert {each.laddr.ip for each in first["web"].net_connections() if each.status == "LISTEN"} == {"127.0.0.1"}

    first["web"].kill()
    server.wait_for("The web server ended with status -9")
    assert "Welcome to fairalloc" in site.client().get(server.wait_for(JOIN_LINK)[1]).text

    second = children_of(server)
    assert server.stop(signal.SIGINT) == 0
    assert all(map(is_gone, second.values()))
    assert "Traceback" not in server.log
    assert len(re.findall("/accounts/join/", server.log)) == 1


def test_no_child_outlives_kill_9_and_the_port_is_free_again(site):
    server = site.serve()
    children = children_of(server)

    server.stop(signal.SIGKILL)

    wait_until(lambda: all(map(is_gone, children.values())), "the children to end")
    site.serve()


def test_a_worker_waits_for_the_migration_and_sigterm_ends_it(site):
    worker = site.start("worker", "--queue", "quick")
    worker.wait_for("Waiting for `fairalloc serve`")

    site.add_user()
    children = children_of(worker, count=1)

    assert worker.stop(signal.SIGTERM) == 0
    assert is_gone(children["quick"])


def test_a_port_in_use_is_named_before_anything_is_migrated(site):
    with socket.create_server(("127.0.0.1", site.port)):
        done = site.run("serve", "--port", site.port, check=False)

    assert done.returncode == 1
    assert f"Port {site.port} is already in use" in done.stderr
    assert not (site.data_dir / "fairalloc.sqlite3").exists()


def test_a_database_that_is_down_is_named_without_its_password(make_site):
    site = make_site(database=f"postgres://fairalloc:hunter2@127.0.0.1:{free_port()}/fairalloc")

    done = site.run("serve", "--port", site.port, check=False)

    assert "Check DATABASE_URL" in done.stderr
    assert "Traceback" not in done.stderr
    assert "hunter2" not in done.stderr


@pytest.mark.parametrize(("command", "encoding"), [("serve", "LATIN1"), ("worker", "SQL_ASCII")])
def test_a_database_that_is_not_utf8_is_refused(make_site, command, encoding):
    with throwaway_postgresql(f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0") as url:
        site = make_site(database=url)
        refused = site.start(command, *(["--port", site.port] if command == "serve" else []))

        refused.wait_for(f"encoded as {encoding}.*createdb --encoding UTF8")
        assert refused.popen.wait(60) == 1


def test_windows_is_sent_to_wsl_before_anything_needs_unix(site):
    windows = "import sys; sys.modules['fcntl'] = None; from fairalloc import cli; sys.platform = 'win32'"
    site.command = [sys.executable, "-c", f"{windows}; sys.exit(cli.main())"]

    done = site.run("serve", "--port", site.port, check=False)

    assert (done.returncode, "WSL" in done.stderr, "Traceback" in done.stderr) == (2, True, False)
    assert not site.data_dir.exists()


def test_older_data_is_backed_up_before_it_is_migrated(site):
    site.run("migrate", "accounts")

    server = site.start("serve", "--port", site.port)

    with closing(sqlite3.connect(server.wait_for(r"Backed up the data to (\S+) before")[1])) as backup:
        migrated = {app for (app,) in backup.execute("SELECT app FROM django_migrations")}
    assert "accounts" in migrated
    assert "allocation" not in migrated


def test_behind_a_tls_proxy_the_deployment_checks_pass_and_cookies_are_secure(make_site):
    site = make_site(FAIRALLOC_URL="https://allocation.example.edu")
    assert "no issues" in site.run("check", "--deploy", "--fail-level", "WARNING").stdout
    site.add_user()
    site.web()
    proxy = site.client(headers={"Host": "allocation.example.edu"})

    plain = proxy.get("/accounts/login/")
    secure = proxy.get("/accounts/login/", headers={"X-Forwarded-Proto": "https"})

    assert plain.headers["Location"] == "https://allocation.example.edu/accounts/login/"
    assert "Secure" in secure.headers["Set-Cookie"]
    assert "max-age=31536000" in secure.headers["Strict-Transport-Security"]
