"""Every page in the pseudo-language: no bare English, and the same figures and state."""

import html
import json
import re
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
import streamlit as st
from streamlit.testing.v1.element_tree import Dataframe, Widget

from planner import load_scenario, solve
from planner.language import LANGUAGE_VARIABLE, language, speaking
from planner.language.catalogue import PSEUDO, Language
from planner.planning.preparing import prepare
from planner.scenario.example_words import EXAMPLE_WORDS
from planner.scenario.models import KINDS
from planner.ui.data import starter
from planner.ui.plan.forms import least_cost
from planner.ui.widgets.waiting import wait_until
from tests.data_support import geojson, save
from tests.pseudo import bare_words
from tests.support import CASES, ROOT
from tests.travel.terrain import over, raster
from tests.travel.test_terrain import river, road
from tests.ui.pages import checked, field, visit
from tests.ui.test_awkward_files import open_case
from tests.views.cases import small

QUESTIONS = {kind: kind for kind in KINDS} | {
    "max-cover": "today-budget",
    "availability": "availability-queueing",
}
# Names, and the columns that a file of levels must have.
SAME_EVERYWHERE = ("QueueMap Queue Map PNG SVG UTF", "tile.openstreetmap.org", "Test English")
_WORDS = ("label", "help", "placeholder", "options", "body", "text", "title", "content")
_MARKUP = re.compile(r"(?s)<(style|script)>.*?</\1>|<[^>]+>|:material/\w+:|:\w+\[|[\\\u2060]")


def _parts(node):
    yield node
    for child in getattr(node, "children", {}).values():
        yield from _parts(child)


def _in_proto(proto, is_words=False):
    if isinstance(proto, str):
        yield from [proto] * is_words
    elif hasattr(proto, "ListFields"):
        for about, value in proto.ListFields():
            yield from _in_proto(value, about.name in _WORDS)
    elif hasattr(proto, "append"):
        for each in proto:
            yield from _in_proto(each, is_words)


def _in_table(part):
    table, looks = part.value, json.loads(part.proto.columns or "{}")
    for name in table:
        look = looks.get(name, {})
        yield from (
            look.get("label") or name,
            look.get("help") or "",
            *(str(cell) for cell in table[name].dropna() if not isinstance(cell, bool)),
        )
    yield table.index.name or "" if not looks.get("_index", {}).get("hidden") else ""


def texts(app):
    """All that can be read on the page, apart from its maps."""
    found = []
    for part in (*_parts(app.main), *_parts(app.sidebar), *_parts(app._tree[2])):
        found += _in_proto(part.proto)
        if isinstance(part, Dataframe):
            found += _in_table(part)
        elif part.type == "plotly_chart":
            chart = json.loads(part.proto.spec)
            found += re.findall(
                r'"(?:text|name)": "(.*?)"',
                json.dumps([chart["data"], chart["layout"] | {"template": 0}], ensure_ascii=False),
            )
    return [html.unescape(_MARKUP.sub(lambda m: " " * (len(m[0]) > 1), text)) for text in found]


def state(app):
    widgets = [part for part in (*app.main, *app.sidebar) if isinstance(part, Widget)]
    assert not [widget.label for widget in widgets if not widget.key]
    return {widget.key: widget.value for widget in widgets}


def own_words(workspace):
    """What the planner's files hold, and their names."""
    paths = re.findall(
        r"'(/[^']+)'", str(workspace.scenario.to_dict()) if workspace.scenario else ""
    )
    files = [ROOT / path for path in paths]
    held = [
        file.read_text("latin-1") for file in files if file.suffix in (".csv", ".json", ".geojson")
    ]
    return [*held, *(file.name for file in files)]


@pytest.fixture
def read(workspace, monkeypatch):
    """Checks a page in both languages, with each of its tabs in front."""

    def both(name, own=(), tabs=None):
        apps, own = {}, [*own, *SAME_EVERYWHERE, *own_words(workspace)]
        for code in ("en", PSEUDO):
            monkeypatch.setenv(LANGUAGE_VARIABLE, code)
            apps[code] = visit(workspace, name)
        for place in range(len(apps["en"].tabs) if tabs else 1):
            for code, app in apps.items() if place else ():
                monkeypatch.setenv(LANGUAGE_VARIABLE, code)
                app.session_state[tabs.format(len(app.tabs))] = app.tabs[place].label
                checked(app)
            english, pseudo = map(texts, apps.values())
            assert {text: bare for text in pseudo if (bare := bare_words(text, own))} == {}
            assert figures(pseudo) == figures(english) and pseudo != english
            assert state(apps[PSEUDO]) == state(apps["en"])
        return apps[PSEUDO]

    return both


def figures(texts):
    return re.findall(r"\d[\d,.]*", " ".join(texts))


def show_solved(workspace, name, **changes):
    changes |= {"solve.method": "fast", "solve.iterations": 200}
    scenario = load_scenario(CASES / "small" / f"{name}.toml").changed(changes)
    workspace.show(prepare(scenario), solve(scenario))


def test_home_and_the_pages_without_data(workspace, read):
    read("Home")
    read("Export")
    workspace.empty()
    read("Data")
    read("Plan")


def test_every_example_has_its_words_among_the_messages():
    examples = [tomllib.loads(file.read_text("utf-8")) for file in ROOT.glob("data/*/*.toml")]
    words = {example[key] for example in examples for key in ("name", "notes", "credits")}
    assert words == EXAMPLE_WORDS.keys()


@pytest.mark.parametrize("kind", KINDS)
def test_the_plan_page(workspace, read, kind):
    show_solved(workspace, QUESTIONS[kind])
    workspace.pages.editing_levels = True
    workspace.pages.selected = workspace.shown()[1].sites[0]["id"]
    read("Plan", tabs="results-{}" if kind in ("max-cover", "staffing") else None)


def test_the_pages_that_ask_about_a_plan(workspace, read):
    show_solved(workspace, "today-new-centres", **{"service.arrivals": [3, 1]})
    read("Plan")
    visit(workspace, "Trade-offs")
    while workspace.pages.batches["curve"].running:
        time.sleep(0.05)
    read("Trade-offs", tabs="trade-offs")
    read("Compare", tabs="compared-table")
    read("Stress test")
    read("Export")


@pytest.mark.parametrize("case", ["roads-own-classes", "matrix-seconds-as-minutes"])
def test_the_data_page_with_roads_or_a_matrix(workspace, read, case):
    open_case(workspace, case)
    workspace.pages.data_step = "travel"
    read("Data", own=[case])


def test_the_data_page_over_terrain(workspace, read, tmp_path):
    cover = raster(tmp_path / "cover.tif", np.full((6, 12), 10), dtype="uint8", nodata=0)
    layers = {
        "roads": road(tmp_path, "track", (1, 0), (1, 9)),
        "barriers": river(tmp_path, (0, 5), (5, 5)),
    }
    workspace.start_project("Test", over(cover, [(1, 1), (4, 9)], speeds={"10": 2}, **layers))
    workspace.pages.data_step = "travel"
    read("Data")


def test_each_step_of_the_data_page_with_rows_to_correct(workspace, read, tmp_path):
    people = "name,lon,lat,population\nA,30,-2,5\nB,30.1,-2,many\nC,30.2,-2,\nD,30,-2.1,7\n"
    starter.start(workspace, save(tmp_path, "Test.csv", people))
    read("Data")
    sites = save(tmp_path, "sites.csv", "name,lon,lat,type\nH,30,-2,Post\n")
    area = geojson(tmp_path, "area.geojson", [({}, shapely.box(29, -3, 31, -1))])
    workspace.change({"demand.exclude_rows": [3, 4], "demand.boundary": area})
    workspace.change({"sites.file": sites, "sites.status": "keep", "sites.candidates": "demand"})
    for workspace.pages.data_step in ("demand", "boundary", "sites", "travel", "records"):
        read("Data")


def test_a_translation_decides_where_a_sentence_has_its_fields(workspace, monkeypatch):
    usual = "{share}% of patients wait at most {minutes} minutes"
    turned = {usual: "Within {minutes} minutes, {share}% are seen"}
    template = Language.template
    monkeypatch.setattr(
        Language, "template", lambda self, one, *more: template(self, turned.get(one, one), *more)
    )
    blocks = _parts(visit(workspace, "Plan").sidebar)
    sentence = next(b for b in blocks if getattr(b.proto, "id", "").endswith("sentence-wait"))
    parts = [part.key or part.value for part in sentence.children.values()]
    assert parts == ["Within", "standard.minutes", "minutes,", "standard.probability", "% are seen"]


def test_what_runs_outside_the_script_keeps_the_language(workspace, monkeypatch):
    """Streamlit calls a download, a dialog and a fragment again later, on any thread."""
    later, spoken = {}, []
    monkeypatch.setenv(LANGUAGE_VARIABLE, PSEUDO)
    monkeypatch.setattr(
        st, "download_button", lambda _, build, name, *a, **k: later.update({name: build})
    )
    monkeypatch.setattr(
        st, "dialog", lambda *a, **k: lambda draw: lambda _: later.update(dialog=draw)
    )
    monkeypatch.setattr(
        st, "fragment", lambda **_: lambda draw: lambda: later.update(fragment=draw)
    )
    monkeypatch.setattr(least_cost, "_edit_levels", lambda: language().code)
    workspace.show(*small("least-cost"))
    workspace.pages.editing_levels = True
    visit(workspace, "Plan")
    visit(workspace, "Export")
    with speaking(PSEUDO):
        wait_until(lambda: False, lambda: spoken.append(language().code))
    with ThreadPoolExecutor() as other:
        page, dialog, _ = (
            other.submit(later[key]).result() for key in ("Test-report.html", "dialog", "fragment")
        )
    assert "Çéñţŕé" in page.decode() and [dialog, *spoken] == [PSEUDO, PSEUDO]


def test_a_saved_plan_reopens_in_the_readers_language(workspace, read):
    show_solved(workspace, "fewest-centres", **{"travel.limit": 0.5})
    assert workspace.shown()[1].reason
    workspace.open(None, workspace.database.latest(workspace.project))
    assert read("Plan").error


def test_a_cure_is_a_button_and_can_be_undone(workspace):
    show_solved(workspace, "fewest-centres", **{"travel.limit": 0.5, "standard": None})
    before, page = workspace.scenario, visit(workspace, "Plan")
    button = field(page, "cure-reason-0")
    assert "limit" in button.label
    checked(button.click())
    assert workspace.scenario.travel.limit > 0.5 and solve(workspace.scenario).layout
    assert not [button for button in page.button if button.key.startswith("cure")]
    checked(field(page, "undo").click())
    assert workspace.scenario == before and field(page, "cure-reason-0")
