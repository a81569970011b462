"""Scenarios as TOML files, and the data files that they name."""

import tomllib
from collections.abc import Callable
from pathlib import Path

import tomli_w

from planner.core.errors import InputError, cannot_open
from planner.language import msg
from planner.scenario.core import Scenario
from planner.scenario.section import Section


def load_scenario(path: str | Path) -> Scenario:
    """Read a scenario file. The paths in it are taken from the file's own folder."""
    path = Path(path)
    try:
        raw = path.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(cannot_open(path, error)) from None
    except UnicodeDecodeError:
        raise InputError(
            msg("{file} is not UTF-8 text. Save it as UTF-8.", file=path.name)
        ) from None
    try:
        scenario = parse_scenario(text)
    except InputError as error:
        raise InputError(msg("{file}: {fault}", file=path.name, fault=error.message)) from None
    return with_paths(scenario, lambda file: (path.parent / file).resolve())


def parse_scenario(text: str) -> Scenario:
    """The scenario in a TOML text, with its paths as written."""
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            msg("This is not valid TOML: {fault}. Correct that line.", fault=error)
        ) from None
    return Scenario.from_dict(tables)


def scenario_text(scenario: Scenario) -> str:
    """The scenario as TOML, with its paths as they stand."""
    return tomli_w.dumps(scenario.to_dict())


def data_files(section: Section, prefix: str = "") -> dict[str, Path]:
    """Every file that a scenario or one of its tables names, by its key: `demand.file`, ..."""
    found: dict[str, Path] = {}
    for key, value in section:
        if isinstance(value, Path):
            found[prefix + key] = value
        elif isinstance(value, Section):
            found |= data_files(value, f"{prefix}{key}.")
    return found


def with_paths(scenario: Scenario, move: Callable[[Path], Path]) -> Scenario:
    """A copy in which `move` has been applied to every file's path."""
    moved = {key: move(file).as_posix() for key, file in data_files(scenario).items()}
    return scenario.changed(moved)
