from typing import Any

from django.core.management import BaseCommand, CommandError


class Command(BaseCommand):
    """Takes the place of Django's, which would fail for want of an organisation."""

    help = "There are no superusers. Use: fairalloc adduser NAME --organisation ORG --role admin"

    def handle(self, *args: Any, **options: Any) -> None:
        raise CommandError(self.help)
