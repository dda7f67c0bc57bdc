"""Errors whose message is one line for the user."""


class InputError(ValueError):
    """A file, key or option is wrong or ambiguous. The command exits with 2."""


class RunError(Exception):
    """A run cannot go on. The command exits with 1."""
