from django.apps import AppConfig


class FairallocConfig(AppConfig):
    name = "fairalloc"

    def ready(self) -> None:
        # Loaded here and not in __init__.py, where it would slow down `fairalloc allocate`.
        from fairalloc import celery  # noqa: F401
