import os
import stat
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.core.exceptions import ImproperlyConfigured

from fairalloc import environment


def test_starts_that_race_share_one_private_secret_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        keys = set(pool.map(environment.secret_key, [tmp_path] * 8))

    assert keys == {(tmp_path / "secret_key").read_text()}
    assert os.listdir(tmp_path) == ["secret_key"]
    assert stat.S_IMODE((tmp_path / "secret_key").stat().st_mode) == 0o600


def test_the_data_folder_is_private_and_a_bad_one_is_named(tmp_path):
    assert stat.S_IMODE(environment.prepare_data_dir(tmp_path / "data").stat().st_mode) == 0o700

    (tmp_path / "file").touch()
    with pytest.raises(ImproperlyConfigured, match="FAIRALLOC_DATA_DIR"):
        environment.prepare_data_dir(tmp_path / "file")


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@localhost/x", partial(environment.database, None)),
        ("DATABASE_URL", "postgres://user:hunter2@localhost:port/x", partial(environment.database, None)),
        ("CELERY_BROKER_URL", "filesystem://", environment.broker_url),
        ("FAIRALLOC_URL", "allocation.example.edu", environment.public_url),
        ("FAIRALLOC_URL", "https://example.edu/allocation", environment.public_url),
        ("FAIRALLOC_TIME_ZONE", "Mars/Olympus", environment.time_zone),
        ("EMAIL_URL", "mail.example.edu", environment.mail),
        ("EMAIL_URL", "smtp://mail.example.edu", environment.mail),
        ("FAIRALLOC_TRUSTED_PROXY", "10.0.0.0/8", environment.trusted_proxy),
        ("FAIRALLOC_TRUSTED_PROXY", "10.0.0.1,10.0.0.2", environment.trusted_proxy),
        ("FAIRALLOC_TRUSTED_PROXY", "10.0.0.1:443", environment.trusted_proxy),
        ("FAIRALLOC_TRUSTED_PROXY", "localhost", environment.trusted_proxy),
        ("SOME_SECONDS", "soon", partial(environment.whole_number, "SOME_SECONDS", 1)),
    ],
)
def test_a_bad_setting_is_named_without_quoting_its_password(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)

    with pytest.raises(ImproperlyConfigured, match=name) as raised:
        read()
    assert "hunter2" not in str(raised.value)


def test_the_public_address_is_the_only_other_host_allowed(monkeypatch):
    monkeypatch.setenv("FAIRALLOC_URL", "https://allocation.example.edu:8443/")

    assert environment.allowed_hosts() == ["localhost", "127.0.0.1", "[::1]", "allocation.example.edu"]


@pytest.mark.parametrize(("given", "peer"), [(" 10.0.0.5 ", "10.0.0.5"), ("FD00:0:0::01", "fd00::1"), ("*", "*")])
def test_a_trusted_proxy_is_spelt_as_its_requests_will_be(monkeypatch, given, peer):
    monkeypatch.setenv("FAIRALLOC_TRUSTED_PROXY", given)

    assert environment.trusted_proxy() == peer
