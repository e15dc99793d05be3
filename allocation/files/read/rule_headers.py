"""Moved to `allocation.files.rule_headers`."""

from allocation.files.rule_headers import asks_for_people as asks_for_people
