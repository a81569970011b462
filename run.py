"""Set QueueMap up in its own environment, then start it.

python run.py           open the dashboard
python run.py test      run the tests
python run.py solve …   anything else is handed to the `queuemap` command
python run.py install   only install, for instance before going offline
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(*requirement_files: str) -> None:
    """Does nothing, and needs no network, when these requirements are already installed."""
    if not PYTHON.exists() or subprocess.call([PYTHON, "-c", "import pip"]):
        print("Making a Python environment in", ENVIRONMENT, file=sys.stderr)
        try:
            venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"That failed: {error}. On Debian or Ubuntu, install python3-venv first.")
    for name in requirement_files:
        wanted = hashlib.sha256((ROOT / name).read_bytes()).hexdigest()
        stamp = ENVIRONMENT / f"{name}.installed"
        if not stamp.exists() or stamp.read_text() != wanted:
            print(f"Installing {name}. This takes a few minutes, once.", file=sys.stderr)
            pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
            if subprocess.call([*pip, "-r", str(ROOT / name)], stdout=sys.stderr):
                sys.exit("Installing failed. It needs the internet once: connect, and try again.")
            stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["test"]
    everything = testing or arguments == ["install", "--dev"]
    install("requirements.txt", *["requirements-dev.txt"] * everything)
    if arguments[:1] == ["install"]:
        return 0
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    # One process drives the browser while the other runs the rest.
    pytest = ["pytest", "-n", "2", "--dist", "loadgroup", *arguments[1:]]
    command = pytest if testing else ["planner", *arguments]
    try:
        return subprocess.call(
            [str(PYTHON), "-m", *command],
            cwd=ROOT if testing else None,
            env=os.environ | {"PYTHONPATH": path},
        )
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("QueueMap needs Python 3.11 or newer: get it from python.org.")
    sys.exit(main(sys.argv[1:]))
