"""The online algorithms: each committee is decided when it arrives, and the remaining seats are filled at the end."""

from allocation.engine.online.allocator import Change, OnlineAllocator

__all__ = ["Change", "OnlineAllocator"]
