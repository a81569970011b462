"""What a shared dashboard must survive, and what it must not keep."""

import io
import os

import pytest
import streamlit as st

from planner.core.errors import InputError
from planner.inputs import limits
from planner.ui.data import starter
from planner.ui.data.uploads import keep_from_path, keep_uploads
from planner.ui.session import access, services, tabs
from planner.ui.session.workspace import Workspace
from tests.data_support import save


def test_clearing_streamlits_cache_leaves_the_pool_the_door_and_the_tabs(monkeypatch):
    monkeypatch.setattr(services, "KINDS", ())

    def held():
        return services.pool(), services.database(), access._door("market-day"), tabs._live()

    before = held()
    st.cache_resource.clear()
    assert all(a is b for a, b in zip(before, held(), strict=True)) and not before[0]._closed


def stored(workspace):
    return {file.name for file in workspace.database.files.folder.glob("*/*")}


def test_a_file_that_is_too_large_is_refused_before_it_is_stored(workspace, tmp_path, monkeypatch):
    before, upload = stored(workspace), io.BytesIO(b"a,b\n" * 500_000)
    upload.name = "big.csv"
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    with pytest.raises(InputError, match=r"big\.csv is 2 MB; the limit is 1 MB"):
        keep_uploads(workspace, [upload])
    with pytest.raises(InputError, match="the limit is 1 MB"):
        keep_from_path(workspace, str(save(tmp_path, "big.csv", upload.getvalue())))
    assert stored(workspace) == before
    with pytest.raises(InputError, match="is 501 MB; the limit is 500 MB"):
        limits.check_size("big.csv", 500 * limits.MEGABYTE + 1, 500 * limits.MEGABYTE)
    assert keep_from_path(workspace, str(save(tmp_path, "big.tif", b"II*\0" + upload.getvalue())))


def test_deleting_a_project_removes_the_files_that_nothing_else_uses(workspace):
    others = stored(workspace)
    mine = Workspace(workspace.database, workspace.pool)
    starter.start(mine, mine.keep_file("patients.csv", b"lon,lat,population\n1,2,3\n"))
    replaced = mine.keep_file("first try.csv", b"secret")
    os.utime(replaced, (0, 0))
    mine.change({"sites.file": workspace.scenario.demand.file})
    tabs.delete_project(mine, mine.project)
    assert stored(workspace) == others and mine.scenario is None
    tabs.delete_project(workspace, workspace.project)
    assert not list(workspace.database.files.folder.iterdir())
