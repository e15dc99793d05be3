"""Secrets for invitations and API tokens."""

import hashlib
import secrets


def new_secret() -> str:
    """160 random bits, in hex so that a double click selects all of it and no shell reads it as a flag."""
    return secrets.token_hex(20)


def digest(secret: str) -> str:
    """What the database keeps. A fast hash is enough: unlike a password, the secret is too random to guess."""
    return hashlib.sha256(secret.encode()).hexdigest()
