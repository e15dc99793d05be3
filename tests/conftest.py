from contextlib import ExitStack

import pytest
from django.test import Client
from hypothesis import HealthCheck, settings

from accounts.models import MemberRole, Organisation, User
from allocation.worker import leases
from tests.support.browser import chromium, strict_page
from tests.support.processes import OwnRedis, Site

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

PASSWORD = "correct horse battery"


def _user(username, organisation, role):
    return User.objects.create_user(username, f"{username}@example.edu", PASSWORD, organisation=organisation, role=role)


def _client(user):
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture(autouse=True)
def _lease_thread_stays_out_of_a_tests_transaction(request, monkeypatch):
    """On its own connection it would see no job, and on SQLite wait for a lock that the test never releases."""
    marker = request.node.get_closest_marker("django_db")
    if "transactional_db" not in request.fixturenames and not (marker and marker.kwargs.get("transaction")):
        monkeypatch.setattr(leases, "TICK_SECONDS", 3600)


@pytest.fixture
def password():
    """The password of every user below."""
    return PASSWORD


@pytest.fixture
def organisation(db):
    return Organisation.objects.create(name="Example University")


@pytest.fixture
def admin(organisation):
    return _user("registrar", organisation, MemberRole.ADMIN)


@pytest.fixture
def viewer(organisation):
    return _user("dean", organisation, MemberRole.VIEWER)


@pytest.fixture
def outsider(db):
    """An administrator of another organisation."""
    return _user("outsider", Organisation.objects.create(name="Another College"), MemberRole.ADMIN)


@pytest.fixture
def admin_client(admin):
    return _client(admin)


@pytest.fixture
def viewer_client(viewer):
    return _client(viewer)


@pytest.fixture
def outsider_client(outsider):
    return _client(outsider)


@pytest.fixture
def make_site(tmp_path_factory):
    """Makes installations for real processes to run in. It takes the arguments of `Site`."""
    with ExitStack() as sites:
        yield lambda **options: sites.enter_context(Site(tmp_path_factory.mktemp("site"), **options))


@pytest.fixture
def site(make_site):
    """An embedded installation, with nothing running yet."""
    return make_site()


@pytest.fixture
def own_redis(tmp_path):
    server = OwnRedis(tmp_path)
    yield server
    server.stop()


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    with strict_page(browser) as opened:
        yield opened


def pytest_collection_modifyitems(items):
    for item in items:
        if "make_site" in item.fixturenames:
            item.add_marker(pytest.mark.processes)
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
