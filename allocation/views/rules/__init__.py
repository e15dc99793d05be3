"""A round's rules, as sentences."""
