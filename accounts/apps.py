from django.apps import AppConfig

from accounts import caseless


class AccountsConfig(AppConfig):
    name = "accounts"

    def ready(self) -> None:
        # Here, in the lowest layer, so that they hold for every model.
        caseless.register()
