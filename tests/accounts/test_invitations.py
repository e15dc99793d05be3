import pytest
from django.contrib.auth import get_user
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone

from accounts import services
from accounts.models import Invitation, MemberRole, Organisation, User

MEMBERS = reverse("accounts:members")


def link(secret):
    return reverse("accounts:join", args=[secret])


def join(client, url, username="newcomer", password="plum river lantern", **more):
    return client.post(url, {"username": username, "password1": password, "password2": password, **more})


@pytest.fixture
def secret(admin):
    return services.invite(actor=admin, role=MemberRole.VIEWER)[1]


@pytest.mark.parametrize("role", MemberRole.values)
def test_an_invited_person_joins_with_the_role_offered(admin_client, client, organisation, role):
    url = admin_client.post(MEMBERS, {"role": role}).context["link"]

    join(client, url, role=MemberRole.ADMIN, organisation_name="Taken over")

    member = get_user(client)
    assert (member.username, member.role, member.organisation.name) == ("newcomer", role, organisation.name)


def test_a_link_is_shown_once_and_stored_hashed(admin_client):
    shown = admin_client.post(MEMBERS, {"role": "viewer", "note": "<b>Dean</b>"})
    secret = shown.context["link"].split("/")[-2]
    later = admin_client.get(MEMBERS).text

    assert secret in shown.text
    assert secret not in later
    assert secret not in str(Invitation.objects.values().get())
    assert "&lt;b&gt;Dean&lt;/b&gt;" in later


def test_a_link_works_once_and_looking_does_not_use_it(client, secret):
    assert "Join Example University" in client.get(link(secret)).text
    join(client, link(secret), "first")

    response = join(client, link(secret), "second")

    assert "no longer works" in response.text
    assert {user.username for user in User.objects.all()} == {"registrar", "first"}


def test_of_two_people_who_opened_one_link_only_one_gets_in(secret):
    mine, theirs = services.find_invitation(secret), services.find_invitation(secret)
    services.accept_invitation(invitation=theirs, username="first", password="plum river lantern")

    with pytest.raises(ValidationError, match="has been used"):
        services.accept_invitation(invitation=mine, username="second", password="plum river lantern")


def test_a_link_expires(client, secret):
    Invitation.objects.update(expires_at=timezone.now())

    assert join(client, link(secret)).status_code == 404
    assert User.objects.count() == 1


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        ({"username": "REGISTRAR"}, "already exists"),
        ({"username": "<script>"}, "Enter a valid username"),
        ({"password": "short"}, "too short"),
        ({"password": "password123"}, "too common"),
        ({"email": "nonsense"}, "Enter a valid email"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_link_usable(client, secret, mistake, complaint):
    assert complaint in join(client, link(secret), **mistake).text
    assert services.find_invitation(secret)


def test_only_its_own_administrators_withdraw_an_invitation(admin_client, viewer_client, outsider_client, secret):
    url = reverse("accounts:invitation_withdraw", args=[Invitation.objects.get().pk])

    assert (viewer_client.post(url).status_code, outsider_client.post(url).status_code) == (403, 404)
    assert services.find_invitation(secret)
    admin_client.post(url)
    assert services.find_invitation(secret) is None


def test_a_viewer_invites_nobody(viewer_client):
    assert viewer_client.post(MEMBERS, {"role": "admin"}).status_code == 403
    assert not Invitation.objects.exists()


def test_the_first_administrator_names_the_organisation_that_holds_the_demo(client, db):
    home = services.first_organisation()

    join(client, link(services.invite_first_administrator()), organisation_name="Example University")

    first = get_user(client)
    assert (first.is_admin, first.organisation, first.organisation.name) == (True, home, "Example University")
    assert services.invite_first_administrator() is None


def test_each_start_voids_the_earlier_link_to_the_first_administrator(db):
    earlier, later = services.invite_first_administrator(), services.invite_first_administrator()

    assert services.find_invitation(earlier) is None
    assert services.find_invitation(later).is_setup
    assert Organisation.objects.count() == 1


def test_the_first_administrator_cannot_take_another_organisations_name(client, db):
    secret = services.invite_first_administrator()
    services.organisation_named("Taken")

    response = join(client, link(secret), organisation_name="taken")

    assert "Another organisation has that name." in response.text
    assert services.find_invitation(secret)


def test_an_administrator_added_by_command_voids_the_link_to_the_first(db):
    secret = services.invite_first_administrator()

    services.add_user(
        organisation=services.first_organisation(), username="early", role=MemberRole.ADMIN, password=None
    )

    assert services.find_invitation(secret) is None
