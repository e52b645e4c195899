"""The one exception that stands for bad input."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause."""
