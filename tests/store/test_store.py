import io
import json
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from planner import InputError, load_scenario, solve
from planner.store import archive
from planner.store.archive import PROJECT_FORMAT, pack_project, unpack_project
from planner.store.database import SCHEMA_VERSION, Database, Draft
from planner.store.files import Files, safe_name
from planner.store.saved import Saved
from tests.support import CASES, OUTSIDE_DATA, ROOT, needs_outside_data

SMALL = CASES / "small"
RELEASED = Path(__file__).parent / "released"
# What each released project and database holds. Never change these files: add new ones.
OBJECTIVES = {
    "max-cover-wait": 9912,
    "fewest-centres": 3,
    "availability-queueing": 42.75,
    "mobile-unit": 5433,
    "elastic": 136.348167,
    "least-cost": 1644.506471,
}
AWKWARD = "Robert'); DROP TABLE scenarios;-- {{ 6*7 }} <b>ሰላም</b>"


def saved(name, title=None):
    scenario = load_scenario(SMALL / f"{name}.toml").changed(
        {"name": title or name, "notes": "a note"}
    )
    return Saved(scenario, scenario, solve(scenario).to_dict())


def check_released(scenarios):
    plans = {each.scenario.name: each.restored()[1] for each in scenarios}
    assert {name: plan.objective for name, plan in plans.items()} == pytest.approx(OBJECTIVES)
    assert {plan.status for plan in plans.values()} == {"optimal"}
    assert {each.scenario.notes for each in scenarios} == {"a note"}


@pytest.mark.parametrize("version", range(1, PROJECT_FORMAT + 1))
def test_every_released_project_format_opens(tmp_path, version):
    check_released(unpack_project(RELEASED / f"project-{version}.zip", Files(tmp_path))[1])


@pytest.mark.parametrize("version", range(1, SCHEMA_VERSION + 1))
def test_every_released_database_opens_from_another_folder(tmp_path, version):
    shutil.unpack_archive(RELEASED / f"database-{version}.zip", tmp_path)
    database = Database(tmp_path)
    (project,) = database.projects()
    check_released(
        [database.scenario(project.id, name) for name in database.scenario_names(project.id)]
    )
    assert database.draft("a-tab").saved.stale


@needs_outside_data
def test_a_data_folder_that_was_worked_in_with_the_second_release_opens_whole(tmp_path):
    shutil.unpack_archive(OUTSIDE_DATA.parent / "cases/released/data-folder.zip", tmp_path)
    database = Database(tmp_path)
    projects = [project.id for project in database.projects()]
    named = [database.scenario(p, name) for p in projects for name in database.scenario_names(p)]
    solved = [each for each in (*named, *map(database.latest, projects)) if each and each.result]
    assert len(projects) > 1 and len(solved) > len(projects)
    for each in solved:
        again = each.restored()[1].to_dict()
        for key in ("status", "sites", "allocation"):
            assert again[key] == each.result[key]
        # Where people choose for themselves, the objective is settled to ten digits.
        objective = each.result["objective"]
        assert again["objective"] == (objective and pytest.approx(objective, rel=1e-10))
        assert set(each.result["notes"]) <= set(again["notes"])


def test_awkward_names_and_moved_input_files_do_no_harm(tmp_path):
    shutil.copytree(SMALL, tmp_path / "inputs")
    scenario = load_scenario(tmp_path / "inputs" / "max-cover-wait.toml").changed({"name": AWKWARD})
    database = Database(tmp_path)
    project = database.create_project(
        AWKWARD, [Saved(scenario, scenario, solve(scenario).to_dict())]
    )
    shutil.rmtree(tmp_path / "inputs")
    assert Database(tmp_path).projects()[0].name == AWKWARD
    assert database.scenario(project, AWKWARD).restored()[1].objective == 9912


def test_a_guests_draft_is_not_where_the_host_left_off(tmp_path):
    database = Database(tmp_path)
    project = database.create_project("p")
    database.save_draft("host", Draft(project, False, saved("max-cover-wait")))
    database.save_draft("guest", Draft(project, True, saved("elastic")))
    assert database.latest(project).scenario.name == "max-cover-wait"


def test_turning_a_tab_to_another_project_keeps_the_first(tmp_path):
    database = Database(tmp_path)
    first, second = database.create_project("first"), database.create_project("second")
    database.save_draft("tab", Draft(first, False, saved("max-cover-wait")))
    database.save_draft("tab", Draft(second, False, saved("elastic")))
    assert database.latest(first).restored()[1].objective == 9912
    assert database.draft("tab").project == second


def test_a_newer_or_broken_database_is_left_alone(tmp_path):
    with closing(sqlite3.connect(Database(tmp_path).path)) as db:
        db.execute(f"PRAGMA user_version = {SCHEMA_VERSION + 1}")
    with pytest.raises(InputError, match="newer QueueMap"):
        Database(tmp_path)
    (tmp_path / "queuemap.db").write_bytes(b"not a database" * 100)
    with pytest.raises(InputError, match="cannot be read"):
        Database(tmp_path)
    assert (tmp_path / "queuemap.db").read_bytes() == b"not a database" * 100


WRITER = """
import itertools, os, sys
from pathlib import Path
from planner import load_scenario
from planner.store.database import Database, Draft
from planner.store.saved import Saved
database, scenario = Database(Path(sys.argv[1])), load_scenario(sys.argv[2])
for n in itertools.count():
    named = scenario.changed({"name": str(n), "notes": os.urandom(300_000).hex()})
    database.save_draft("tab", Draft(None, False, Saved(named)))
    print(n, flush=True)
"""


def test_a_kill_in_mid_write_loses_nothing_that_was_saved(tmp_path):
    for _ in range(3):
        command = [sys.executable, "-c", WRITER, tmp_path, SMALL / "elastic.toml"]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as writer:
            confirmed = [int(writer.stdout.readline()) for _ in range(3)]
            while not (tmp_path / "queuemap.db-journal").exists():
                assert writer.poll() is None
            writer.kill()
        scenario = Database(tmp_path).draft("tab").saved.scenario
        assert int(scenario.name) >= confirmed[-1]
        assert len(scenario.notes) == 600_000


def test_an_unzipped_project_solves_to_the_same_plan(tmp_path):
    scenario = load_scenario(ROOT / "data" / "thirty-nodes" / "max-cover.toml")
    original = solve(scenario.changed({"solve.seed": 5}))
    packed = pack_project(
        "p", [Saved(scenario, scenario, original.to_dict())], Files(tmp_path / "files")
    )
    with zipfile.ZipFile(io.BytesIO(packed)) as project:
        assert {Path(name).suffix for name in project.namelist()} == {".json", ".toml", ".csv"}
        project.extractall(tmp_path / "elsewhere")
    again = solve(next((tmp_path / "elsewhere").glob("*.toml")))
    assert (again.sites, again.allocation) == (original.sites, original.allocation)


def test_a_stale_plan_is_still_stale_on_another_computer(tmp_path):
    solved = saved("max-cover-wait", AWKWARD)
    stale = Saved(solved.scenario.changed({"model.centres": 1}), solved.solved, solved.result)
    packed = pack_project(AWKWARD, [stale, solved], Files(tmp_path / "here"))
    name, (first, second) = unpack_project(io.BytesIO(packed), Files(tmp_path / "there"))
    assert (name, first.stale, second.stale, first.restored()[1].objective) == (
        AWKWARD,
        True,
        False,
        9912,
    )
    assert first.scenario.name != second.scenario.name


def tampered(change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(RELEASED / "project-1.zip") as source,
        zipfile.ZipFile(packed, "w") as target,
    ):
        members = {name: source.read(name) for name in source.namelist()}
        change(members)
        for name, content in members.items():
            target.writestr(name, content)
    return packed


@pytest.mark.parametrize("outside", ["{secret}", "../secret.csv", "data/../../secret.csv"])
def test_a_project_cannot_name_files_outside_itself(tmp_path, outside):
    secret = tmp_path / "secret.csv"
    secret.write_text("id,x,y,population\nsecret,0,0,1\n")

    def point_outside(members):
        old = next(name for name in members if name.endswith("demand.csv"))
        new = outside.format(secret=secret.as_posix())
        members["01-max-cover-wait.toml"] = members["01-max-cover-wait.toml"].replace(
            old.encode(), new.encode()
        )

    with pytest.raises(InputError, match="holds all its own files"):
        unpack_project(tampered(point_outside), Files(tmp_path / "files"))


def test_a_project_cannot_write_outside_the_file_store(tmp_path):
    def climb(members):
        old = next(name for name in members if name.endswith("demand.csv"))
        members["../../escaped.csv"] = members[old]
        members["01-max-cover-wait.toml"] = members["01-max-cover-wait.toml"].replace(
            old.encode(), b"../../escaped.csv"
        )

    store = tmp_path / "a" / "b" / "files"
    unpack_project(tampered(climb), Files(store))
    assert [file.is_relative_to(store) for file in tmp_path.rglob("escaped.csv")] == [True]
    assert [safe_name(name) for name in ("..\\..\\x.csv", "..", "CON.csv")] == [
        "x.csv",
        "file",
        "_CON.csv",
    ]


@pytest.mark.parametrize(
    ("member", "content", "message"),
    [
        ("project.json", json.dumps({"format": 2}), "Update QueueMap"),
        ("project.json", "[", "not a whole QueueMap project"),
        ("plans/01-max-cover-wait.json", "{}", "not a whole QueueMap project"),
    ],
)
def test_damaged_projects_get_a_message(tmp_path, member, content, message):
    with pytest.raises(InputError, match=message):
        unpack_project(tampered(lambda members: members.update({member: content})), Files(tmp_path))


@pytest.mark.parametrize(
    ("ending", "old", "new"),
    [("wait.toml", b"centres = 2", b"centres = 4"), ("demand.csv", b",421", b",21")],
)
def test_editing_a_projects_files_voids_its_proof(tmp_path, ending, old, new):
    def edit(members):
        name = next(name for name in members if name.endswith(ending))
        members[name] = members[name].replace(old, new)

    plan = unpack_project(tampered(edit), Files(tmp_path))[1][0].restored()[1]
    assert (plan.status, plan.bound) == ("scored", None)


def test_an_oversized_project_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "LARGEST_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        unpack_project(RELEASED / "project-1.zip", Files(tmp_path))
    assert not list(tmp_path.iterdir())
