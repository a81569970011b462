"""Text that spreadsheets and fonts find hard, and the credit that roads ask for."""

import csv
import io
from dataclasses import replace

import openpyxl
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from planner.analysis.whatif import plan_as_it_stands
from planner.planning.preparing import prepare
from planner.views import canvas, fonts
from planner.views.exports import Bundle, documents, spreadsheets
from tests.data_support import lines, osm, save, scenario_for


def bundle_named(folder, name, **travel):
    rows = [("id", "name", "lon", "lat", "population"), ("A", f'"{name}"', 34, -13, 5)]
    file = save(folder, "a.csv", lines([*rows, ("B", "B", 34, -13.1, 5)]))
    problem = prepare(scenario_for(file, travel=travel))
    return Bundle(problem, plan_as_it_stands(problem, {"A": 1}))


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("name", ["x;=2+3;", "x; +2;", "x,=2+3", 'x;""@A1;'])
def test_no_way_of_splitting_a_csv_file_makes_a_formula(tmp_path, name, separator):
    text = spreadsheets.csv("points", bundle_named(tmp_path, name)).decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.lstrip(' "').startswith(("=", "+", "@"))]
    assert ',"x' in text


def test_a_cell_that_is_too_long_for_excel_says_that_it_was_cut(tmp_path):
    bundle = replace(bundle_named(tmp_path, "A"), notes="😀" * 20_000)
    book = openpyxl.load_workbook(io.BytesIO(spreadsheets.workbook(bundle)))
    notes = next(row[-1] for row in book["Summary"].values if row[0] == "Notes")
    assert "cut short" in notes and 32_000 < len(notes.encode("utf-16-le")) / 2 <= 32_767
    assert bundle.notes.encode() in spreadsheets.csv("summary", bundle)


@pytest.mark.filterwarnings("error:Glyph")
def test_a_picture_finds_any_installed_font_that_has_a_letter(tmp_path, monkeypatch):
    letter, pen, font = "\U0002a6a5", TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0)), pen.lineTo((0, 700)), pen.lineTo((900, 0)), pen.closePath()
    font.setupGlyphOrder([".notdef", "dragon"])
    font.setupCharacterMap({ord(letter): "dragon"})
    font.setupGlyf(dict.fromkeys([".notdef", "dragon"], pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys([".notdef", "dragon"], (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Unheard Of", "styleName": "Regular", "psName": "UnheardOf"})
    font.setupOS2(), font.setupPost(), font.save(tmp_path / "font.ttf")
    monkeypatch.setattr(fonts, "_installed", lambda: [str(tmp_path / "font.ttf")])
    assert canvas.text_width(letter * 3, 10) == pytest.approx(29, abs=1.5)
    bundle = replace(bundle_named(tmp_path, letter), title=letter)
    assert b'<path id="UnheardOf' in documents.still_map("svg", bundle)


def test_openstreetmap_is_credited_only_where_its_roads_are_used(tmp_path):
    roads = osm(tmp_path, {1: (34, -13), 2: (34, -13.1)}, [([1, 2], {"highway": "primary"})])
    for travel in ({"by": "roads", "file": roads}, {}):
        bundle = bundle_named(tmp_path, "A", **travel)
        for built in (
            documents.html,
            documents.interactive_map,
            lambda b: documents.still_map("svg", b),
        ):
            assert (b"Open Database Licence" in built(bundle)) == bool(travel)
