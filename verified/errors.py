"""The one exception that stands for bad input."""

from verified.wording import Message, Text, with_keywords


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause.

    `str(error)` names options as keywords. `error.message` holds them unspelled, for a command to show.
    """

    def __init__(self, *parts: Text) -> None:
        self.message = Message(*parts)
        super().__init__(with_keywords(self.message))
