"""Set QueueMap up in its own environment, then start it.

python run.py            open the dashboard
python run.py test       run the tests; with --quick, a minute's worth
python run.py solve …    anything else is handed to the `queuemap` command
python run.py install    only set up, for instance before going offline
python run.py platforms  check that wheels exist for every supported system
"""

# Old Pythons must get as far as the message that they are too old.
from __future__ import annotations

import hashlib
import os
import platform
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = 11


class System(NamedTuple):
    name: str
    # As uv calls it.
    target: str
    newest_python: int
    # Of macOS, or of Linux's glibc.
    oldest: tuple[int, ...] = ()


SYSTEMS = {
    "win-amd64": System("Windows 10 or later", "x86_64-pc-windows-msvc", 15),
    "macosx-arm64": System("macOS 14 or later, Apple silicon", "aarch64-apple-darwin", 15, (14,)),
    "macosx-x86_64": System("macOS 12 or later, Intel", "x86_64-apple-darwin", 13, (12,)),
    "linux-x86_64": System("Linux with glibc 2.28, x86-64", "x86_64-manylinux_2_28", 15, (2, 28)),
    "linux-aarch64": System("Linux with glibc 2.28, Arm", "aarch64-manylinux_2_28", 15, (2, 28)),
}
_OFFLINE = re.compile(
    r"Retrying \(|ConnectionError|ProxyError|SSLError|timed out|Connection broken"
)


def mac_version() -> str:
    """macOS tells programs that were built for 10.15, as conda's Pythons are, that it is 10.16."""
    version = platform.mac_ver()[0]
    if version.startswith("10.16"):
        truthful = {**os.environ, "SYSTEM_VERSION_COMPAT": "0"}
        asking = [sys.executable, "-c", "import platform; print(platform.mac_ver()[0])"]
        version = subprocess.check_output(asking, env=truthful, text=True)
    return version


def this_system() -> tuple[str, tuple[int, ...]]:
    key, version = sysconfig.get_platform(), platform.libc_ver()[1]
    if key.startswith("macosx"):
        key, version = f"macosx-{platform.machine()}", mac_version()
    return key, tuple(map(int, re.findall(r"\d+", version)))


def which_python(key: str) -> str:
    newest = SYSTEMS[key].newest_python if key in SYSTEMS else SYSTEMS["win-amd64"].newest_python
    build = ", the 64-bit one for Intel and AMD (also on an Arm computer)" * key.startswith("win")
    return f"Get Python 3.{newest} from python.org{build}, and start again with that."


def obstacle(key: str, version: tuple[int, ...], python: tuple[int, ...]) -> str | None:
    """Why installing cannot work here. A Python newer than any that we know gets its chance."""
    system, newest = SYSTEMS.get(key), max(each.newest_python for each in SYSTEMS.values())
    if python < (3, OLDEST_PYTHON):
        return f"QueueMap needs Python 3.{OLDEST_PYTHON} or newer. {which_python(key)}"
    if system is None:
        names = "; ".join(each.name for each in SYSTEMS.values())
        cure = which_python(key) if key.startswith("win") else f"It runs on: {names}."
        return f"QueueMap's libraries are not made for this Python ({key}). {cure}"
    if version < system.oldest:
        return f"QueueMap's libraries need {system.name}. Update the system, or use another."
    if system.newest_python < min(python[1], newest):
        return f"On {system.name}, there is no numba for Python 3.{python[1]}. {which_python(key)}"
    return None


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def version_ranges(*extras: str) -> list[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    more = [each for extra in extras for each in project["optional-dependencies"][extra]]
    return [*project["dependencies"], *more]


def pip_install(requirements: list[str], expected: int) -> str | None:
    """Wheels only, since a planner's computer cannot build. Returns pip's words if it fails."""
    command = [str(PYTHON), "-m", "pip", "install", "--only-binary=:all:", "--retries=2"]
    lines, seen = [], set()
    with subprocess.Popen(
        [*command, "--disable-pip-version-check", "--progress-bar=off", *requirements],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as pip:
        for line in pip.stdout or ():
            lines.append(line)
            if (found := re.match(r"Collecting ([\w.-]+)", line)) and found[1] not in seen:
                seen.add(found[1])
                say(f"  {len(seen)} of about {max(expected, len(seen))}: {found[1]}")
            elif line.startswith("Installing collected"):
                say("  Unpacking. This takes a minute or two.")
    return "".join(lines) if pip.returncode else None


def diagnosis(log: str, key: str) -> str:
    if _OFFLINE.search(log):
        return "Installing needs the internet once, and could not reach it. Connect, and try again."
    if missing := re.search(r"No matching distribution found for ([\w.-]+)", log):
        python = platform.python_version()
        return f"There is no ready-made {missing[1]} for this Python {python}. {which_python(key)}"
    return "Installing failed:\n" + "\n".join(log.splitlines()[-8:])


def make_environment() -> None:
    """One in which installing never finished is made again, perhaps with another Python."""
    works = PYTHON.exists() and subprocess.call([str(PYTHON), "-c", "import pip"]) == 0
    if works and any(ENVIRONMENT.glob("*.installed")):
        return
    if works and Path(sys.prefix).resolve() == ENVIRONMENT:
        return
    if reason := obstacle(*this_system(), sys.version_info[:2]):
        sys.exit(reason)
    if works and f"= {platform.python_version()}" in (ENVIRONMENT / "pyvenv.cfg").read_text(
        "utf-8"
    ):
        return
    say(f"Making a Python environment in {ENVIRONMENT}")
    try:
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"That failed: {error}. On Debian or Ubuntu, install python3-venv first.")


def install(name: str, *extras: str) -> None:
    """The tested versions or, where those have no wheels, others within the declared ranges.

    Does nothing, and needs no network, when these requirements are already installed.
    """
    pins, stamp = (ROOT / name).read_bytes(), ENVIRONMENT / f"{name}.installed"
    wanted = hashlib.sha256(pins).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    say(f"Installing {name}. This takes a few minutes, once.")
    log = pip_install(["-r", str(ROOT / name)], pins.count(b"=="))
    if log and not _OFFLINE.search(log):
        say("The tested versions are not all made for this computer. Trying others.")
        log = pip_install(version_ranges(*extras), pins.count(b"=="))
    if log:
        sys.exit(diagnosis(log, this_system()[0]))
    stamp.write_text(wanted)


def call(module: str, *arguments: str, cwd: Path | None = None) -> int:
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    environment = {**os.environ, "PYTHONPATH": path}
    # Without -P, another copy of QueueMap in the current folder would be run instead.
    command = [str(PYTHON), "-P", "-m", module, *arguments]
    return subprocess.call(command, cwd=cwd, env=environment)


def compile_solvers() -> None:
    """After an install or an update. If this fails, each solver is compiled when first used."""
    files = [ROOT / "requirements.txt", *sorted((ROOT / "planner").rglob("*.py"))]
    wanted = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
    stamp = ENVIRONMENT / "compiled"
    if not stamp.exists() or stamp.read_text() != wanted:
        say("Compiling the solvers. This takes a minute or two, once.")
        if call("planner.jobs.compiling") == 0:
            stamp.write_text(wanted)


def check_platforms() -> int:
    """Resolve as `install` would, for each system and Python, without installing anything."""
    failed, pins = 0, (ROOT / "requirements.txt").read_text("utf-8")
    for system in SYSTEMS.values():
        mac = {"MACOSX_DEPLOYMENT_TARGET": f"{(*system.oldest, 0)[0]}.0"}
        for minor in range(OLDEST_PYTHON, system.newest_python + 1):
            command = [str(PYTHON), "-m", "uv", "pip", "compile", "-", "--only-binary=:all:"]
            command += ["--python-platform", system.target, "--python-version", f"3.{minor}"]
            for verdict, wanted in (("pins", pins), ("ranges", "\n".join(version_ranges()))):  # noqa: B007
                uv = subprocess.run(
                    command, input=wanted, text=True, capture_output=True, env={**os.environ, **mac}
                )
                if uv.returncode == 0:
                    break
            failed += bool(uv.returncode)
            print(f"{system.name}, Python 3.{minor}: {uv.stderr if uv.returncode else verdict}")
    return min(failed, 1)


def main(arguments: list[str]) -> int:
    task = arguments[0] if arguments else ""
    make_environment()
    install("requirements.txt")
    if task in ("test", "platforms") or arguments == ["install", "--dev"]:
        install("requirements-dev.txt", "dev", "dask")
    if task == "platforms":
        return check_platforms()
    compile_solvers()
    if task == "test":
        return call("pytest", "-n", "2", "--dist", "loadgroup", *arguments[1:], cwd=ROOT)
    return 0 if task == "install" else call("planner", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
