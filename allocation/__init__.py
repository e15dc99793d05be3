"""Rounds, their allocation and their reports."""
