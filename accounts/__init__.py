"""Organisations, their users and roles, invitations and API tokens."""
