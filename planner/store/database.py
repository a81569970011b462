"""Projects, named scenarios, each tab's work in progress and remembered results, in SQLite.

Every write is one transaction, so a kill leaves the last complete state.
"""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from planner.core.errors import InputError
from planner.language import msg
from planner.scenario import Scenario
from planner.scenario.files import data_files, with_paths
from planner.scenario.shelf import Shelf
from planner.store.files import Files
from planner.store.saved import Saved

# Script n brings a database from version n to n + 1. Add to the list; never edit an entry.
_MIGRATIONS = (
    """
    CREATE TABLE projects (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL,
                           updated REAL NOT NULL);
    CREATE TABLE scenarios (id INTEGER PRIMARY KEY AUTOINCREMENT,
                            project INTEGER NOT NULL REFERENCES projects ON DELETE CASCADE,
                            name TEXT NOT NULL, content BLOB NOT NULL, updated REAL NOT NULL,
                            UNIQUE (project, name));
    CREATE TABLE drafts (id TEXT PRIMARY KEY, project INTEGER REFERENCES projects ON DELETE CASCADE,
                         guest INTEGER NOT NULL, content BLOB NOT NULL, updated REAL NOT NULL);
    CREATE TABLE results (key TEXT PRIMARY KEY, content BLOB NOT NULL, updated REAL NOT NULL)
    """,
)
SCHEMA_VERSION = len(_MIGRATIONS)
_SAVED_WORK = ("scenarios", "drafts")
_RESULTS_KEPT = 20_000
# Of guests, and of tabs that outlived their project.
_LOOSE_DRAFT_DAYS = 7
_LOOSE = "WHERE (guest OR project IS NULL) AND updated < ?"


@dataclass(frozen=True)
class Project:
    id: int
    name: str
    updated: float
    scenario_count: int


@dataclass(frozen=True)
class Draft:
    project: int | None
    guest: bool
    saved: Saved


class Database:
    def __init__(self, folder: Path) -> None:
        self.folder, self.files = folder, Files(folder / "files")
        self.path = folder / "queuemap.db"
        with self._transaction() as db:
            version = db.execute("PRAGMA user_version").fetchone()[0]
            if version > SCHEMA_VERSION:
                raise InputError(
                    msg(
                        "{file} was saved by a newer QueueMap (version {version} of the database). "
                        "Update QueueMap; nothing has been changed.",
                        file=self.path,
                        version=version,
                    )
                )
            for script in _MIGRATIONS[version:]:
                for statement in script.split(";"):
                    db.execute(statement)
            db.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")
            long_ago = time.time() - _LOOSE_DRAFT_DAYS * 86_400
            expired = self._files_in(db, ["drafts"], _LOOSE, long_ago)
            db.execute(f"DELETE FROM drafts {_LOOSE}", (long_ago,))
            unused = expired - self._files_in(db, _SAVED_WORK) if expired else expired
            # Plans go by their 64-letter fingerprints. The few other rows are preferences.
            db.execute(
                "DELETE FROM results WHERE key IN (SELECT key FROM results WHERE length(key) = 64 "
                "ORDER BY updated DESC LIMIT -1 OFFSET ?)",
                (_RESULTS_KEPT,),
            )
        self.files.discard(unused)

    @contextmanager
    def _transaction(self, begin: str = "BEGIN IMMEDIATE") -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as db:
                db.execute("PRAGMA foreign_keys = ON")
                db.execute(begin)
                yield db
                db.execute("COMMIT")
        except sqlite3.DatabaseError as error:
            raise InputError(
                msg(
                    "Saved work in {file} cannot be read or written: {cause}. Check that the disk "
                    "has room and the folder is writable, or start with another {option}.",
                    file=self.path,
                    cause=error,
                    option="--data-folder",
                )
            ) from error

    def _rows(self, query: str, *values: Any) -> list[Any]:
        with self._transaction("BEGIN") as db:
            return db.execute(query, values).fetchall()

    def _write(self, statement: str, *values: Any) -> None:
        with self._transaction() as db:
            db.execute(statement, values)

    def create_project(self, name: str, scenarios: list[Saved] | None = None) -> int:
        with self._transaction() as db:
            insert = "INSERT INTO projects (name, updated) VALUES (?, ?) RETURNING id"
            project: int = db.execute(insert, (name, time.time())).fetchall()[0][0]
            for saved in scenarios or []:
                self._put_scenario(db, project, saved)
        return project

    def projects(self) -> list[Project]:
        """The most recently changed first."""
        query = (
            "SELECT id, name, updated, (SELECT COUNT(*) FROM scenarios WHERE project = projects.id)"
            " FROM projects ORDER BY updated DESC"
        )
        return [Project(*row) for row in self._rows(query)]

    def project_name(self, project: int | None) -> str | None:
        rows = self._rows("SELECT name FROM projects WHERE id = ?", project)
        return rows[0][0] if rows else None

    def rename_project(self, project: int, name: str) -> None:
        self._write("UPDATE projects SET name = ? WHERE id = ?", name, project)

    def delete_project(self, project: int, in_use: Iterable[Saved] = ()) -> None:
        """Also every stored file that neither the saved work nor `in_use` names."""
        with self._transaction() as db:
            db.execute("PRAGMA secure_delete = ON")
            own = self._files_in(db, _SAVED_WORK, "WHERE project = ?", project)
            db.execute("DELETE FROM projects WHERE id = ?", (project,))
            db.execute("DELETE FROM results WHERE key = ?", (f"report-{project}",))
            wanted = self._files_in(db, _SAVED_WORK).union(*map(_files_of, in_use))
        self.files.discard_all_but(wanted, however_new=own)

    def _files_in(
        self, db: sqlite3.Connection, tables: Iterable[str], where: str = "", *values: Any
    ) -> set[Path]:
        return {
            file
            for table in tables
            for (content,) in db.execute(f"SELECT content FROM {table} {where}", values)
            for file in _files_of(self._unpack(content))
        }

    def save_scenario(self, project: int, saved: Saved) -> None:
        """Keep it under its scenario's name, in place of any earlier one of that name."""
        with self._transaction() as db:
            self._put_scenario(db, project, saved)

    def _put_scenario(self, db: sqlite3.Connection, project: int, saved: Saved) -> None:
        db.execute(
            "INSERT INTO scenarios (project, name, content, updated) VALUES (?, ?, ?, ?) "
            "ON CONFLICT (project, name) "
            "DO UPDATE SET content = excluded.content, updated = excluded.updated",
            (project, saved.scenario.name, self._pack(saved), time.time()),
        )

    def scenario_names(self, project: int | None) -> list[str]:
        query = "SELECT name FROM scenarios WHERE project = ? ORDER BY id"
        return [name for (name,) in self._rows(query, project)]

    def scenario(self, project: int | None, name: str) -> Saved | None:
        query = "SELECT content FROM scenarios WHERE project = ? AND name = ?"
        rows = self._rows(query, project, name)
        return self._unpack(rows[0][0], project) if rows else None

    def delete_scenario(self, project: int, name: str) -> None:
        self._write("DELETE FROM scenarios WHERE project = ? AND name = ?", project, name)

    def save_draft(self, tab: str, draft: Draft) -> None:
        """A draft whose project has been deleted meanwhile is kept without one."""
        content, now = self._pack(draft.saved), time.time()
        with self._transaction() as db:
            # When a tab turns to another project, its work on the last one stays with that project.
            db.execute(
                "UPDATE drafts SET id = id || ' ' || hex(randomblob(8)) "
                "WHERE id = ? AND NOT guest AND project IS NOT NULL AND project IS NOT ?",
                (tab, draft.project),
            )
            db.execute(
                "REPLACE INTO drafts VALUES (?, (SELECT id FROM projects WHERE id = ?), ?, ?, ?)",
                (tab, draft.project, draft.guest, content, now),
            )
            if not draft.guest:
                db.execute("UPDATE projects SET updated = ? WHERE id = ?", (now, draft.project))

    def draft(self, tab: str) -> Draft | None:
        rows = self._rows("SELECT project, guest, content FROM drafts WHERE id = ?", tab)
        if not rows:
            return None
        project, guest, content = rows[0]
        return Draft(project, bool(guest), self._unpack(content, project, tab))

    def latest(self, project: int) -> Saved | None:
        """Where the host left off in a project."""
        rows = self._rows(
            "SELECT content, updated FROM drafts WHERE project = ? AND NOT guest UNION ALL "
            "SELECT content, updated FROM scenarios WHERE project = ? "
            "ORDER BY updated DESC LIMIT 1",
            *(project, project),
        )
        return self._unpack(rows[0][0], project) if rows else None

    def remember(self, key: str, content: dict[str, Any]) -> None:
        self._write("REPLACE INTO results VALUES (?, ?, ?)", key, _squeeze(content), time.time())

    def recall(self, key: str) -> dict[str, Any] | None:
        rows = self._rows("SELECT content FROM results WHERE key = ?", key)
        return json.loads(zlib.decompress(rows[0][0])) if rows else None

    def _pack(self, saved: Saved) -> bytes:
        """Paths are stored from the data folder, so that the folder can be moved."""

        def stored(file: Path) -> Path:
            return self.files.copy(file).relative_to(self.folder)

        return _squeeze(
            {
                "scenario": with_paths(saved.scenario, stored).to_dict(),
                "solved": saved.solved and with_paths(saved.solved, stored).to_dict(),
                "result": saved.result,
                "shelf": saved.shelf.with_paths(stored),
                "words": saved.words,
                "choices": saved.choices,
            }
        )

    def _unpack(self, content: bytes, project: int | None = None, tab: str = "") -> Saved:
        def scenario(tables: dict[str, Any]) -> Scenario:
            return with_paths(Scenario.from_dict(tables), self.folder.joinpath)

        stored = json.loads(zlib.decompress(content))
        if "words" not in stored and project is not None:
            # The first releases kept these among the results.
            stored["words"] = self.recall(f"report-{project}") or {}
            stored["choices"] = {"stress": self.recall(f"stress-{tab}-{project}") or {}}
        return Saved(
            scenario(stored["scenario"]),
            scenario(stored["solved"]) if stored["solved"] else None,
            stored["result"],
            Shelf(**stored.get("shelf", {})).with_paths(self.folder.joinpath),
            stored.get("words", {}),
            stored.get("choices", {}),
        )


def _files_of(saved: Saved) -> set[Path]:
    scenarios = filter(None, (saved.scenario, saved.solved))
    return saved.shelf.files.union(*(data_files(scenario).values() for scenario in scenarios))


def _squeeze(content: dict[str, Any]) -> bytes:
    return zlib.compress(to_json(content), 1)
