"""A project as one .zip of open formats: project.json, scenario files, their data and plans."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Literal

from pydantic import BaseModel, Field, ValidationError
from pydantic_core import to_json

from planner.core.errors import InputError
from planner.language import msg
from planner.language.stored import stored
from planner.scenario import Scenario
from planner.scenario.files import data_files, parse_scenario, scenario_text, with_paths
from planner.scenario.shelf import Shelf
from planner.store.files import Files, digest, safe_name
from planner.store.saved import Saved

PROJECT_FORMAT = 1
MANIFEST = "project.json"
LARGEST_UNPACKED_BYTES = 4 * 2**30
LARGEST_TEXT_BYTES = 256 * 2**20
MOST_MEMBERS = 5_000


class _Entry(BaseModel):
    file: str
    plan: str | None = None
    # The scenario that the plan answers, if the settings have changed since.
    solved: str | None = None
    # Of the question and data that the plan answers: edit either, and its proof no longer holds.
    checksum: str = ""
    # The settings that are out of use for now, and the report's title, organisation and notes.
    shelf: Shelf = Shelf()
    words: dict[Literal["title", "organisation", "notes"], str] = {}


class _Manifest(BaseModel):
    format: int
    name: str
    scenarios: list[_Entry] = Field(min_length=1)
    # The SHA-256 of each file that was exported beside the project, by its name.
    exported: dict[str, str] = {}


class _Site(BaseModel):
    id: str
    servers: int = Field(ge=1, le=1_000_000)
    level: str = ""


class _Share(BaseModel):
    point: str
    site: str | None
    share: float = Field(gt=0, le=1)


class _Messages(BaseModel):
    notes: list[Any] = []


class _Result(BaseModel):
    format: int = Field(ge=1, le=1)
    status: str = Field(pattern="^(optimal|feasible|infeasible|no-plan|scored)$")
    objective: float | None
    bound: float | None
    seconds: float
    sites: list[_Site]
    allocation: list[_Share]
    notes: list[str] = []
    reason: str | None = None
    messages: _Messages = _Messages()


def pack_project(
    name: str, scenarios: list[Saved], files: Files, beside: Mapping[str, bytes] | None = None
) -> bytes:
    """Each scenario starts from its stored plan, so solving again gives that plan or a better."""
    packed, entries = io.BytesIO(), []
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:

        def add(file: Path) -> Path:
            member = f"data/{digest(file)[:8]}/{safe_name(file.name)}"
            if member not in archive.namelist():
                archive.write(file, member)
            return Path(member)

        def write(member: str, scenario: Scenario, start: str | None) -> str:
            portable = with_paths(files.adopt(scenario.changed({"solve.start": None})), add)
            archive.writestr(member, scenario_text(portable.changed({"solve.start": start})))
            return member

        for number, saved in enumerate(scenarios, 1):
            slug = re.sub(r"[^a-z0-9]+", "-", saved.scenario.name.lower()).strip("-")[:40]
            stem = f"{number:02}-{slug or 'scenario'}"
            plan = f"plans/{stem}.json" if saved.result else None
            entry = _Entry(
                file=write(f"{stem}.toml", saved.scenario, plan),
                plan=plan,
                shelf=saved.shelf.with_paths(lambda file: add(files.copy(file))),
                words=saved.words,
            )
            if plan:
                archive.writestr(plan, to_json(saved.result))
            if saved.stale and saved.solved:
                entry.solved = write(f"{stem}.solved.toml", saved.solved, plan)
            answered = archive.read(entry.solved or entry.file).decode()
            entry.checksum = _checksum(answered, files.adopt(saved.solved or saved.scenario))
            entries.append(entry)
        exported = {file: hashlib.sha256(data).hexdigest() for file, data in (beside or {}).items()}
        manifest = _Manifest(format=PROJECT_FORMAT, name=name, scenarios=entries, exported=exported)
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=2, exclude_defaults=True))
    return packed.getvalue()


def exported_beside(project: Path) -> list[str]:
    """The names of the files that were exported with a project, and lie beside it unchanged."""
    try:
        with zipfile.ZipFile(project) as archive:
            exported = _Manifest.model_validate_json(archive.read(MANIFEST)).exported
    except (OSError, KeyError, ValueError, zipfile.BadZipFile, zlib.error):
        return []
    there = (file for file in project.parent.iterdir() if file.name in exported and file.is_file())
    return [file.name for file in there if digest(file) == exported[file.name]]


def unpack_project(source: Path | IO[bytes], files: Files) -> tuple[str, list[Saved]]:
    """The project's name and scenarios. Its data goes into `files`, never to a path it names."""
    try:
        with zipfile.ZipFile(source) as archive:
            members = archive.infolist()
            if (
                len(members) > MOST_MEMBERS
                or sum(m.file_size for m in members) > LARGEST_UNPACKED_BYTES
            ):
                raise InputError(
                    msg(
                        "This project unpacks to more than {size} GB or {files} files. Export it "
                        "in smaller parts.",
                        size=LARGEST_UNPACKED_BYTES // 2**30,
                        files=MOST_MEMBERS,
                    )
                )
            reader = _Reader(archive, files)
            manifest = reader.manifest()
            return manifest.name, _with_distinct_names(
                [reader.saved(e) for e in manifest.scenarios]
            )
    except InputError:
        raise
    except ValidationError as error:
        fault = error.errors()[0]
        cause: object = f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}"
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        cause = error
    raise InputError(
        msg(
            "This is not a whole QueueMap project ({cause}). Export the project again.", cause=cause
        )
    )


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, files: Files) -> None:
        self.archive, self.files = archive, files
        self.kept: dict[Path, Path] = {}
        # Unzipping and zipping again by hand puts everything in a folder.
        manifests = [name for name in archive.namelist() if name.rpartition("/")[2] == MANIFEST]
        self.root = min(manifests, key=len, default=MANIFEST).removesuffix(MANIFEST)

    def _member(self, name: str) -> zipfile.ZipInfo:
        try:
            return self.archive.getinfo(self.root + name)
        except KeyError:
            raise InputError(
                msg(
                    "This .zip has no {file}. A QueueMap project holds all its own files: make one "
                    "on the Export page.",
                    file=name,
                )
            ) from None

    def _text(self, name: str) -> str:
        if self._member(name).file_size > LARGEST_TEXT_BYTES:
            raise ValueError(msg("{file} is too large", file=name))
        return self.archive.read(self._member(name)).decode("utf-8-sig")

    def manifest(self) -> _Manifest:
        content: Any = json.loads(self._text(MANIFEST))
        if isinstance(content, dict) and content.get("format") != PROJECT_FORMAT:
            raise InputError(
                msg(
                    "This project has format {given}, but this QueueMap reads format {known}. "
                    "Update QueueMap.",
                    given=repr(content.get("format")),
                    known=PROJECT_FORMAT,
                )
            )
        return _Manifest.model_validate(content)

    def _keep(self, file: Path) -> Path:
        if file not in self.kept:
            with self.archive.open(self._member(file.as_posix())) as stream:
                self.kept[file] = self.files.keep(file.name, stream)
        return self.kept[file]

    def _scenario(self, name: str) -> Scenario:
        scenario = parse_scenario(self._text(name)).changed({"solve.start": None})
        return with_paths(scenario, self._keep)

    def saved(self, entry: _Entry) -> Saved:
        shelf, words = (
            entry.shelf.with_paths(self._keep),
            {str(k): v for k, v in entry.words.items()},
        )
        return replace(self._with_plan(entry), shelf=shelf, words=words)

    def _with_plan(self, entry: _Entry) -> Saved:
        scenario = self._scenario(entry.file)
        if entry.plan is None:
            return Saved(scenario)
        result = json.loads(self._text(entry.plan))
        _Result.model_validate(result, strict=True)
        solved = self._scenario(entry.solved) if entry.solved else scenario
        if entry.checksum == _checksum(self._text(entry.solved or entry.file), solved):
            return Saved(scenario, solved, result)
        if result["objective"] is None:
            return Saved(scenario)
        note = msg("The project's files were edited after this plan was made.")
        edited = {"bound": None, "notes": [str(note)], "messages": {"notes": [stored(note)]}}
        return Saved(scenario, solved, result | edited)


def _checksum(text: str, scenario: Scenario) -> str:
    data = [
        digest(file) for key, file in sorted(data_files(scenario).items()) if key != "solve.start"
    ]
    return hashlib.sha256(" ".join([*text.split(), *data]).encode()).hexdigest()


def _with_distinct_names(scenarios: list[Saved]) -> list[Saved]:
    distinct: dict[str, Saved] = {}
    for saved in scenarios:
        name = saved.scenario.name or "Scenario"
        while name in distinct:
            name += " (copy)"
        distinct[name] = replace(saved, scenario=saved.scenario.changed({"name": name}))
    return list(distinct.values())
