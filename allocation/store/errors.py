class Refused(Exception):
    """The request cannot be done, and nothing has changed. The message tells the user why and what to do."""
