"""An export that fails or is interrupted leaves the folder as it was."""

import errno
import os
import tempfile
from pathlib import Path

import pytest

from planner.store.archive import unpack_project
from planner.store.files import Files
from planner.views.exports.folder import write_together
from tests.support import CASES

FULL = OSError(errno.ENOSPC, "No space left on device")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("fault", [FULL, KeyboardInterrupt()])
@pytest.mark.parametrize(("where", "name"), [(os, "fsync"), (Path, "rename")])
def test_files_are_written_all_together_or_not_at_all(tmp_path, monkeypatch, where, name, fault):
    write_together([("report.pdf", b"good"), ("curve.png", b"good")], tmp_path)
    before, works, failures = contents(tmp_path), getattr(where, name), 0
    for calls_that_work in range(10):
        calls = iter(range(100))

        def failing(*arguments, calls=calls, at=calls_that_work):
            if next(calls) == at:
                raise fault
            return works(*arguments)

        monkeypatch.setattr(where, name, failing)
        try:
            write_together([("report.pdf", b"new"), ("map.png", b"new")], tmp_path, ["curve.png"])
        except type(fault):
            assert contents(tmp_path) == before
            failures += 1
        else:
            break
    assert failures >= 2 and contents(tmp_path) == {"report.pdf": b"new", "map.png": b"new"}


def test_an_export_replaces_the_last_one_whole_and_spares_other_files(tmp_path, queuemap):
    out, small = tmp_path / "out", CASES / "small"
    assert queuemap("export", small / "today-budget.toml", "--out", out, "--title", "2030")[0] == 0
    assert unpack_project(out / "project.zip", Files(tmp_path))[1][0].words == {"title": "2030"}
    assert {"actions.csv", "report.pdf"} <= contents(out).keys()
    (out / "curve.png").write_text("The planner's own")
    status, written, _ = queuemap("export", small / "max-cover-wait.toml", "--out", out)
    assert status == 0 and "actions.csv" not in written
    assert contents(out).keys() == {"curve.png", *(Path(f).name for f in written.splitlines())}


def test_a_full_temporary_folder_gives_a_message(tmp_path, monkeypatch, queuemap):
    def full(*_, **__):
        raise FULL

    monkeypatch.setattr(tempfile, "mkdtemp", full)
    status, _, errors = queuemap(
        "export", CASES / "small" / "max-cover-wait.toml", "--out", tmp_path
    )
    assert status == 2 and "No space left" in errors and "TMPDIR" in errors
    assert not contents(tmp_path)
