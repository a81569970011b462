"""The one exception that callers need to catch."""


class InputError(ValueError):
    """A file or setting cannot be used. The message names the cause and the cure."""


class UnknownFormatError(InputError):
    """Says what a file is. Whoever asked for it adds what would do instead."""
