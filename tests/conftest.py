import pytest
from django.test import Client
from hypothesis import HealthCheck, settings

from accounts.models import Organisation, Role, User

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


@pytest.fixture
def password():
    """The password of every user below."""
    return PASSWORD


@pytest.fixture
def organisation(db):
    return Organisation.objects.create(name="Example University")


@pytest.fixture
def admin(organisation):
    return _user("registrar", organisation, Role.ADMIN)


@pytest.fixture
def viewer(organisation):
    return _user("dean", organisation, Role.VIEWER)


@pytest.fixture
def outsider(db):
    """An administrator of another organisation."""
    return _user("outsider", Organisation.objects.create(name="Another College"), Role.ADMIN)


@pytest.fixture
def admin_client(admin):
    return _client(admin)


@pytest.fixture
def viewer_client(viewer):
    return _client(viewer)


@pytest.fixture
def outsider_client(outsider):
    return _client(outsider)
