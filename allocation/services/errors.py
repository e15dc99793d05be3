"""What a service raises when it will not do what it was asked."""

from allocation.store.errors import Refused as Refused
