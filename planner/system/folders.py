"""Where QueueMap keeps things."""

import os
from pathlib import Path

import platformdirs

from planner.core.errors import InputError
from planner.language import msg

HOME_VARIABLE = "QUEUEMAP_HOME"


def user_folder() -> Path:
    """Saved projects, uploaded files and caches."""
    folder = Path(os.environ.get(HOME_VARIABLE) or platformdirs.user_data_dir("QueueMap", False))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            msg(
                "Cannot keep work in {folder}: {cause}. Choose another {option}.",
                folder=folder,
                cause=error.strerror,
                option="--data-folder",
            )
        ) from None
    return folder.resolve()


def app_folder() -> Path:
    """The folder with app.py, pages/ and data/: inside an installed package, or the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_app" if (package / "_app").is_dir() else package.parent
