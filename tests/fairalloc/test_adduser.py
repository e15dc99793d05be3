import io

import pytest
from django.core.management import CommandError, call_command

from accounts.authentication import TokenAuthentication
from accounts.models import Organisation, User


def adduser(name, organisation, *more):
    call_command("adduser", name, "--organisation", organisation, "--role", "viewer", *more)


def test_the_last_line_is_a_token_and_there_is_no_default_password(db, capsys):
    adduser("script", "New College", "--token")

    user, _ = TokenAuthentication().authenticate_credentials(capsys.readouterr().out.splitlines()[-1])
    assert (user.username, user.role, user.organisation.name) == ("script", "viewer", "New College")
    assert not user.has_usable_password()


def test_a_password_is_read_from_standard_input(organisation, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("plum river lantern\n"))

    adduser("dean", " example university ")

    assert organisation.users.get().check_password("plum river lantern")


@pytest.mark.parametrize(
    ("name", "organisation_name", "typed", "complaint"),
    [
        ("Registrar", "New College", "plum river lantern", "username is taken"),
        ("two words", "New College", "plum river lantern", "NAME: Enter a valid username"),
        ("dean", " ", "plum river lantern", "--organisation: This field cannot be blank"),
        ("dean", "New College", "short", "too short"),
        ("dean", "New College", "", "pass --token"),
    ],
)
def test_a_refusal_names_its_cause_and_saves_nothing(admin, monkeypatch, name, organisation_name, typed, complaint):
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))

    with pytest.raises(CommandError, match=complaint):
        adduser(name, organisation_name)

    assert (User.objects.count(), Organisation.objects.count()) == (1, 1)
