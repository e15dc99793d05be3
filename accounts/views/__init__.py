"""Pages for signing in, one's own account and the organisation's members."""
