"""What Windows needs before the compiled libraries load."""

import os
from contextlib import suppress
from importlib import metadata
from pathlib import Path


def find_cpp_runtime() -> None:
    """msvc-runtime puts MSVCP140.dll where a virtual environment's Python does not look."""
    with suppress(metadata.PackageNotFoundError, OSError):
        for file in metadata.files("msvc-runtime") or ():
            if file.name.lower() == "msvcp140.dll":
                os.add_dll_directory(str(Path(file.locate()).resolve().parent))  # type: ignore[attr-defined]
