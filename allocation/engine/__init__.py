"""Problem in, allocation out. No Django and no I/O."""
