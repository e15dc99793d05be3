import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.management import BaseCommand, CommandError
from django.db import transaction

from accounts import services
from accounts.models import MemberRole
from fairalloc.server import database

ARGUMENTS = {"username": "NAME", "name": "--organisation", "email": "--email"}


class Command(BaseCommand):
    help = "Add a user. It asks for their password, or reads it from standard input."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help="the username")
        parser.add_argument("--organisation", metavar="ORG", required=True, help="made if it does not exist")
        parser.add_argument("--role", choices=MemberRole.values, required=True)
        parser.add_argument("--email", default="", help="for resetting the password by mail")
        parser.add_argument("--token", action="store_true", help="ask nothing, and print an API token as the last line")

    def handle(
        self, *args: Any, name: str, organisation: str, role: str, email: str, token: bool, **options: Any
    ) -> None:
        database.migrate()
        password = None if token else _read_password()
        try:
            with transaction.atomic():
                home = services.organisation_named(organisation)
                user = services.add_user(organisation=home, username=name, role=role, password=password, email=email)
                secret = services.create_token(user=user, name="Made by adduser")[1] if token else None
        except ValidationError as refusal:
            raise CommandError(_explain(refusal), returncode=2) from refusal
        self.stdout.write(f"Added {user.username} to {home.name} as {role}.")
        if secret:
            self.stdout.write(f"To sign in as well, run `fairalloc changepassword {user.username}`. The API token is:")
            self.stdout.write(secret)


def _read_password() -> str:
    if not sys.stdin.isatty():
        if password := sys.stdin.readline().rstrip("\r\n"):
            return password
        raise CommandError("Give a password on standard input, or pass --token.", returncode=2)
    password = getpass("Password: ")
    if getpass("Password again: ") != password:
        raise CommandError("The two passwords differ.", returncode=2)
    return password


def _explain(refusal: ValidationError) -> str:
    by_field = refusal.message_dict if hasattr(refusal, "error_dict") else {NON_FIELD_ERRORS: refusal.messages}
    return "\n".join(
        f"{ARGUMENTS[field]}: {message}" if field in ARGUMENTS else message
        for field, messages in by_field.items()
        for message in messages
    )
