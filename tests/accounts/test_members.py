import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest
from django.contrib.auth import get_user
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.urls import reverse

from accounts import services
from accounts.models import ApiToken, MemberRole, User


def role_url(member):
    return reverse("accounts:member_role", args=[member.pk])


def remove_url(member):
    return reverse("accounts:member_remove", args=[member.pk])


@pytest.fixture
def deputy(organisation, password):
    return services.add_user(organisation=organisation, username="deputy", role=MemberRole.ADMIN, password=password)


def test_the_list_holds_only_the_organisations_members(admin_client, viewer, outsider):
    page = admin_client.get(reverse("accounts:members")).text

    assert viewer.email in page
    assert outsider.email not in page


def test_a_new_role_holds_from_the_next_request(admin_client, viewer_client, viewer):
    assert viewer_client.get(reverse("accounts:members")).status_code == 403

    admin_client.post(role_url(viewer), {"role": "admin"})

    assert "Invite a colleague" in viewer_client.get(reverse("accounts:members")).text


def test_an_unknown_role_is_refused(admin_client, viewer):
    response = admin_client.post(role_url(viewer), {"role": "owner"}, follow=True)

    assert "must be admin or viewer" in response.text


@pytest.mark.parametrize("url", [role_url, remove_url])
def test_viewers_and_outsiders_change_no_member(viewer_client, outsider_client, viewer, url):
    assert viewer_client.post(url(viewer), {"role": "admin"}).status_code == 403
    assert outsider_client.post(url(viewer), {"role": "admin"}).status_code == 404

    viewer.refresh_from_db()
    assert (viewer.role, viewer.is_active) == (MemberRole.VIEWER, True)


def test_removal_asks_first_and_then_ends_sessions_tokens_and_links(admin_client, client, deputy):
    client.force_login(deputy)
    services.create_token(user=deputy, name="script")
    _, secret = services.invite(actor=deputy, role=MemberRole.ADMIN)
    assert "Remove deputy?" in admin_client.get(remove_url(deputy)).text
    assert get_user(client) == deputy

    admin_client.post(remove_url(deputy))

    assert get_user(client).is_anonymous
    assert not ApiToken.objects.exists()
    assert services.find_invitation(secret) is None


def test_a_demoted_administrator_cannot_return_by_a_link_that_they_kept(admin, deputy):
    _, secret = services.invite(actor=deputy, role=MemberRole.ADMIN)

    services.change_role(actor=admin, member=deputy, role=MemberRole.VIEWER)

    assert services.find_invitation(secret) is None


@pytest.mark.parametrize("url", [role_url, remove_url])
def test_the_last_administrator_stays(admin_client, admin, deputy, outsider, url):
    services.remove_member(actor=admin, member=deputy)

    response = admin_client.post(url(admin), {"role": "viewer"}, follow=True)

    admin.refresh_from_db()
    assert "needs an administrator" in response.text
    assert (admin.is_admin, admin.is_active) == (True, True)


def administrators_left_after_both_step_down(monkeypatch, *administrators):
    """Each pauses between its check and its write until the other has checked too, unless it is locked out."""
    both_checked, step_down = threading.Barrier(2), services._step_down

    def check_then_pause(*arguments):
        step_down(*arguments)
        with suppress(threading.BrokenBarrierError):
            both_checked.wait(timeout=1)

    def resign(user):
        with suppress(ValidationError, PermissionDenied):
            services.change_role(actor=user, member=user, role=MemberRole.VIEWER)
        connection.close()

    monkeypatch.setattr(services, "_step_down", check_then_pause)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(resign, administrators))
    return User.objects.filter(role=MemberRole.ADMIN).count()


def test_one_of_two_administrators_who_step_down_together_stays(transactional_db, monkeypatch, admin, deputy):
    assert administrators_left_after_both_step_down(monkeypatch, admin, deputy) == 1


def test_control_without_the_lock_both_step_down(transactional_db, monkeypatch, admin, deputy):
    monkeypatch.setattr(services, "_administering", contextmanager(lambda actor: iter([actor.organisation])))

    assert administrators_left_after_both_step_down(monkeypatch, admin, deputy) == 0


def test_an_organisation_is_renamed_unless_the_name_is_taken(admin_client, organisation, outsider):
    url = reverse("accounts:organisation")
    assert "Another organisation has that name." in admin_client.post(url, {"name": "another college"}).text

    admin_client.post(url, {"name": "Faculty of Arts"})

    organisation.refresh_from_db()
    assert organisation.name == "Faculty of Arts"
