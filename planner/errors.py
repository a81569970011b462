"""The one exception that callers need to catch."""


class InputError(ValueError):
    """A file or setting cannot be used. The message names the cause and the cure."""


def out_of_room(error: OSError) -> str:
    """For a failure that no nearer code expected, most often on a full disk."""
    where = f" {error.filename}" if error.filename else ""
    return (
        f"Cannot read or write{where}: {error.strerror or error}. Check that the disk and the "
        "temporary folder (TMPDIR) have room, and try again."
    )


class UnknownFormatError(InputError):
    """Says what a file is. Whoever asked for it adds what would do instead."""
