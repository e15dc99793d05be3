import pytest
from django.contrib.auth import authenticate
from django.core.exceptions import ValidationError

from accounts import access
from accounts.models import User
from accounts.services import add_user, organisation_named, rename_organisation


def test_letter_case_makes_no_new_username_or_organisation(admin):
    add_user(organisation=admin.organisation, username="Émile", role="viewer", password=None)
    with pytest.raises(ValidationError) as refusal:
        add_user(organisation=admin.organisation, username="émile", role="viewer", password=None)
    assert refusal.value.messages == ["That username is taken."]
    organisation_named("École")
    with pytest.raises(ValidationError, match="Another organisation has that name"):
        rename_organisation(actor=admin, name="école")


def test_two_stored_usernames_that_are_now_alike_both_sign_in(organisation, rf, password):
    users = [User.objects.create_user(name, "", password, organisation=organisation) for name in ("weiss", "weiß")]
    for user in users:
        assert authenticate(rf.post("/"), username=user.username, password=password) == user
    assert authenticate(rf.post("/"), username="WEISS", password=password) is None


def test_every_spelling_of_a_username_shares_its_tries():
    assert len({access.fold(name) for name in ("İpek", "ipek", "IPEK", "ıpek")}) == 1
