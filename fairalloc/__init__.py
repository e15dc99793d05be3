"""Place students in courses or candidates on committees, within quotas: start at `allocate`.

This is also the project: settings, URLs, the Celery app and the `fairalloc` command.
"""

# Import nothing here: `python -m fairalloc` runs this while the working folder is still first on the path.
TYPE_CHECKING = False

__all__ = ["Allocated", "InputError", "allocate"]

if TYPE_CHECKING:
    from fairalloc.library.allocate import allocate
    from fairalloc.library.results import Allocated, InputError
else:
    # Every command and child process imports this package, and most of them need none of these.
    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in __all__:
            raise AttributeError(f"module 'fairalloc' has no attribute {name!r}")
        return getattr(import_module("fairalloc.library.allocate"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
