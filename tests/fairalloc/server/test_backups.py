import json
import re
import sqlite3
import stat
from contextlib import closing


def query(path, sql):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(sql).fetchall()


def usernames(path):
    return {name for (name,) in query(path, "SELECT username FROM accounts_user")}


def test_a_backup_and_a_restore_are_both_safe_while_serving(site):
    live = site.data_dir / "fairalloc.sqlite3"
    site.add_user("early")
    server = site.serve()
    with closing(sqlite3.connect(live)) as writer:
        writer.execute("UPDATE accounts_user SET username = 'uncommitted'")
        backup = site.folder / site.run("backup", "my backup #1.sqlite3").stdout.strip()
    site.add_user("late")
    before = server.children()

    done = site.run("restore", backup)

    assert usernames(backup) == usernames(live) == {"early"}
    assert usernames(re.search(r"replaced is in (.+)\.", done.stdout)[1]) == {"early", "late"}
    assert stat.S_IMODE(backup.stat().st_mode) == stat.S_IMODE(live.stat().st_mode) == 0o600
    assert not any(child.is_running() for child in before)
    assert site.client().get("/healthz").status_code == 200


def test_a_bad_backup_changes_nothing_and_a_good_one_replaces_damaged_data(site):
    live, good = site.data_dir / "fairalloc.sqlite3", site.folder / "good"
    site.add_user()
    site.run("backup", good)
    (site.folder / "cut short").write_bytes(good.read_bytes()[:-8192])
    (site.folder / "newer").write_bytes(good.read_bytes())
    query(site.folder / "newer", "INSERT INTO django_migrations VALUES (999, 'accounts', '9999_next', '2100-01-01')")
    query(site.folder / "foreign", "CREATE TABLE other (id)")

    for name, complaint in [("cut short", "not a whole"), ("foreign", "not a whole"), ("newer", "later version")]:
        assert complaint in site.run("restore", name, check=False).stderr
    assert "exists" in site.run("backup", good, check=False).stderr
    assert usernames(live) == {"registrar"}

    live.write_bytes(b"damaged" * 1000)
    site.run("restore", good)
    assert usernames(live) == {"registrar"}


def everything_in(site):
    rows = json.loads(site.run("dumpdata", "accounts", "allocation").stdout)
    return {(row["model"], row["pk"]): row["fields"] for row in rows}


def test_the_demo_moves_from_embedded_to_postgresql_row_for_row(make_site):
    embedded, moved = make_site(), make_site(database="postgresql")
    embedded.add_user()
    server = embedded.start("serve", "--demo", "--port", embedded.port)
    server.wait_for("Sign in at")
    server.stop()
    backup = embedded.run("backup").stdout.strip()

    moved.run("restore", backup)

    rows = everything_in(moved)
    assert rows == everything_in(embedded)
    assert {"allocation.placement", "allocation.snapshot", "accounts.apitoken"} <= {model for model, _ in rows}
    # A new row takes the next id, not one that was moved.
    moved.add_user("newcomer", "Another College")
    assert "already has users" in moved.run("restore", backup, check=False).stderr
