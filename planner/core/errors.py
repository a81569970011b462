"""The one exception that callers need to catch."""

from pathlib import Path

from planner.language import Message, msg, verbatim


class InputError(ValueError):
    """A file or setting cannot be used. The message names the cause and the cure."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = verbatim(message)


class UnknownFormatError(InputError):
    """Says what a file is. Whoever asked for it adds what would do instead."""


def cannot_open(file: Path, error: OSError) -> Message:
    return msg("Cannot open {file}: {cause}. Check the path.", file=file, cause=error.strerror)


def out_of_room(error: OSError) -> Message:
    """For a failure that no nearer code expected, most often on a full disk."""
    return msg(
        "Cannot read or write {file}: {cause}. Check that the disk and the temporary folder "
        "(TMPDIR) have room, and try again.",
        file=error.filename or msg("a file"),
        cause=error.strerror or error,
    )
