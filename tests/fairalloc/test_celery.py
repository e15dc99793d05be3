"""Messages on real brokers. What workers do with them is tested with the jobs."""

import sqlite3
from contextlib import closing

from tests.support.services import free_port, wait_until

SEND = "from fairalloc.celery import app; app.send_task('allocation.work', args=[0], queue='quick')"


def test_a_send_to_a_broker_that_is_down_fails_and_does_not_wait_for_it(make_site):
    site = make_site(broker=f"redis://127.0.0.1:{free_port()}/0")

    assert "kombu.exceptions.OperationalError" in site.run("shell", "-c", SEND, check=False).stderr


def test_a_worker_waits_for_its_broker_and_takes_only_its_own_queue(make_site, own_redis):
    site = make_site(broker=own_redis.url)
    site.add_user()
    own_redis.stop()
    site.worker("quick").wait_for("Cannot connect")
    own_redis.start()

    site.run("shell", "-c", SEND + "; app.send_task('allocation.work', args=[0], queue='long')")

    with own_redis.client() as broker:
        wait_until(lambda: broker.llen("fairalloc:fairalloc.quick") == 0, "the worker to take its message")
        assert broker.llen("fairalloc:fairalloc.long") == 1


def test_the_embedded_broker_works_in_a_folder_of_any_name_and_keeps_no_delivered_message(make_site, tmp_path):
    folder = tmp_path / "a%20b?c;d#e f"
    site = make_site(FAIRALLOC_DATA_DIR=str(folder))
    site.add_user()
    site.run("shell", "-c", f"{SEND}; {SEND}")
    assert list(tmp_path.iterdir()) == [folder]

    with closing(sqlite3.connect(folder / "broker.sqlite3")) as broker:

        def messages():
            return broker.execute("SELECT count(*) FROM kombu_message").fetchall()[0][0]

        assert messages() == 2
        site.worker("quick")
        wait_until(lambda: messages() == 0, "the delivered messages to be deleted")
