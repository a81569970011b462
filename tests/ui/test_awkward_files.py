"""Files in the shapes that ministries and routing tools produce, on the Data page."""

import io
import re

import pytest

from planner import load_scenario, solve
from planner.planning.preparing import prepare
from planner.ui.data import starter
from planner.ui.data.state import data_state
from planner.ui.data.uploads import keep_uploads
from planner.views.exports import Bundle, formats
from tests.inputs.awkward import COMMANDS, FOLDERS, RIGHT
from tests.ui.pages import checked, shown, visit, words


def upload(workspace, files):
    uploads = [io.BytesIO(file.read_bytes()) for file in files]
    for each, file in zip(uploads, files, strict=True):
        each.name = file.name
    return keep_uploads(workspace, uploads)


def open_case(workspace, name):
    command, file, *crs = COMMANDS[name]
    if command == "solve":
        workspace.start_project(name, load_scenario(FOLDERS[name] / file))
    else:
        starter.start(workspace, upload(workspace, sorted(FOLDERS[name].iterdir())))
        workspace.change({"demand.crs": int(crs[1]) if crs else None})


def step(workspace, name):
    workspace.pages.data_step = name
    return visit(workspace, "Data")


@pytest.mark.parametrize("name", COMMANDS)
def test_an_awkward_file_gives_the_right_result(workspace, name):
    open_case(workspace, name)
    right = RIGHT[name]
    steps = ["demand", "sites", "travel"] if "solve" in COMMANDS[name] else ["demand"]
    steps += ["boundary"] * bool(workspace.scenario.demand.boundary)

    def look():
        pages = [step(workspace, each) for each in steps]
        return pages, *(shown(*(page.get(kind) for page in pages)) for kind in ("error", "warning"))

    pages, errors, warnings = look()
    tables = str([table.value.to_numpy() for table in pages[0].dataframe])
    assert right.refusal in errors + tables and right.left_out in tables
    assert right.doubt in warnings and ("Far from the rest" in warnings) == bool(right.far)
    if right.cure:
        where = next(s for s, page in zip(steps, pages, strict=True) if button(page, right.cure))
        button(page := step(workspace, where), right.cure).click()
        checked(page)
        pages, errors, warnings = look()
        assert not warnings and not errors
    elif right.refusal:
        return
    assert right.doubt or right.refusal or right.far or not warnings
    assert right.note in shown(*(page.caption for page in pages), pages[0].info, pages[0].markdown)
    reading = data_state(workspace.scenario).demand.reading
    assert right.located in (None, reading.usable.sum())
    assert right.people is None or f"**{right.people:,} people**" in words(pages[0])
    if right.kept or right.staff:
        sites = prepare(workspace.scenario).sites
        assert right.kept in (None, sites.keep.sum()) and right.staff in (None, sites.servers.sum())
    if right.served:
        assert not errors and solve(workspace.scenario).objective == right.served


def button(page, words):
    return next((b for b in page.button if b.label.replace("\\", "").startswith(words)), None)


def test_one_click_swaps_a_file_that_lies_in_the_sea(workspace):
    open_case(workspace, "whole-file-swapped")
    page = step(workspace, "demand")
    next(button for button in page.button if button.label == "Swap the coordinates").click()
    assert not checked(page).warning and "lie in Namibia" in shown(page.caption)


@pytest.mark.parametrize(
    ("name", "where", "label", "choice", "key"),
    [
        (
            "roads-zip-takes-railways",
            "travel",
            "Layer",
            "gis_osm_railways_free_1.shp",
            "travel.sheet",
        ),
        ("areas-layer-cannot-be-chosen", "demand", "Layer", "ADM_ADM_0", "demand.areas_layer"),
        ("matrix-min-max-mean", "travel", "Travel", "mean", "travel.columns"),
        (
            "matrix-camelcase-hours",
            "travel",
            "The table's figures are",
            "hours",
            "travel.file_unit",
        ),
    ],
)
def test_a_question_can_be_answered_on_the_page(workspace, name, where, label, choice, key):
    open_case(workspace, name)
    page = step(workspace, where)
    next(box for box in page.selectbox if box.label == label).set_value(choice)
    checked(page)
    assert choice in str(workspace.scenario.value(key))
    if name.startswith("matrix"):
        assert not page.error and solve(workspace.scenario).objective == 1000


def test_a_larger_area_can_be_chosen_and_the_files_own_roads_are_listed(workspace):
    open_case(workspace, "roads-own-classes")
    assert set(step(workspace, "travel").dataframe[0].value["kind"]) == {"1001", "1003"}
    open_case(workspace, "boundary-names-parent-level")
    assert "Eastmoor" in step(workspace, "boundary").multiselect[0].value


def solved(workspace, name):
    open_case(workspace, name)
    problem, plan = prepare(workspace.scenario), solve(workspace.scenario)
    workspace.show(problem, plan)
    return Bundle(problem, plan)


def test_a_doubt_stands_beside_the_figures_and_on_page_one(workspace):
    from planner.views.report.content import describe_report

    bundle = solved(workspace, "roads-own-classes")
    page = visit(workspace, "Plan")
    assert "have no speed" in shown(page.warning) and "Kinds of road" not in shown(page.warning)
    front = " ".join(getattr(block, "text", "") for block in describe_report(bundle).front)
    assert "have no speed" in front and "Kinds of road" not in front


def test_a_plan_without_coordinates_has_everything_but_a_map(workspace):
    bundle = solved(workspace, "matrix-without-coordinates")
    assert "There is no map" in shown(visit(workspace, "Plan").info)
    for title in ("Compare", "Stress test", "Export"):
        visit(workspace, title)
    built = {each.file_name: each.build(bundle) for each in formats(bundle)}
    assert b"There is no map" in built["report.html"] and built["report.pdf"].startswith(b"%PDF")
    assert not [name for name in built if re.search(r"^map\.|gpkg|geojson", name)]
