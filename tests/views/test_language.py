"""Every export in the pseudo-language: no bare English, and the same files for programs."""

import io
import re
import tomllib
from pathlib import Path

import openpyxl
import pypdf
import pytest
from bs4 import BeautifulSoup
from matplotlib.text import Text

from planner.language import speaking
from planner.language.catalogue import PSEUDO
from planner.views.charts.interactive import figure_of
from planner.views.charts.static import draw_chart
from planner.views.exports import documents, formats, spreadsheets
from planner.views.map.payload import base_words, plan_data
from planner.views.map.static import draw_map
from planner.views.tables import settings_rows
from tests.pseudo import bare_words
from tests.views.everything import QUESTIONS, full_bundle, names_in

# As commit 1bfcbd8 wrote them, for the same bundles.
RELEASED = tomllib.loads(Path(__file__).with_name("released_names.toml").read_text("utf-8"))
# Names, and the words of the planner's own files.
OWN = ("QueueMap solve auto", "lon lat servers small large")
# In the map's data, these hold ids, colours and packed numbers.
_NOT_WORDS = {
    "key",
    "name",
    "change",
    "cell",
    "legend",
    "fill",
    "line",
    "colour",
    "palette",
    "slices",
}


@pytest.fixture(scope="module", params=QUESTIONS)
def bundle(request, tmp_path_factory):
    return full_bundle(request.param, tmp_path_factory.mktemp("places"))


def strings_in(data):
    if isinstance(data, dict):
        data = [value for key, value in data.items() if key not in _NOT_WORDS]
    if isinstance(data, list | tuple):
        return [text for each in data for text in strings_in(each)]
    return [data] * isinstance(data, str)


def on_maps(bundle):
    picture = draw_map(bundle.scene, bundle.heading)
    live = strings_in([plan_data(bundle.scene), base_words(bundle.scene.backdrop)])
    return live + [each.get_text() for each in picture.findobj(Text)]


def on_charts(bundle):
    texts = []
    for chart in bundle.charts.values():
        live = figure_of(chart).to_dict()
        live = str([live["data"], live["layout"] | {"template": None}])
        texts += re.findall(r"'(?:text|name|hovertemplate)': '(.*?)'", live)
        texts += [each.get_text() for each in draw_chart(chart).findobj(Text)]
    return [re.sub(r"<.*?>|%\{.*?\}|&\w+;", " ", text) for text in texts]


def in_report(bundle):
    page = BeautifulSoup(documents.html(bundle), "html.parser")
    return [*page.stripped_strings, *(frame["title"] for frame in page("iframe"))]


def in_workbook(bundle):
    book = openpyxl.load_workbook(io.BytesIO(spreadsheets.workbook(bundle)))
    cells = [cell for sheet in book for row in sheet.values for cell in row if cell is not None]
    return [*book.sheetnames, *map(str, cells)]


def bare(texts, bundle):
    """The scenario file's keys and values, and checksums, are for making the plan again."""
    own = [*OWN, '"cost"', *map(" ".join, settings_rows(bundle.problem.scenario))]
    texts = (re.sub("[0-9a-f]{16}", "", text) for text in texts)
    return {text: words for text in texts if (words := bare_words(text, own))}


@pytest.mark.parametrize("read", [on_maps, on_charts, in_report, in_workbook])
def test_people_read_no_english_and_the_same_figures_in_the_same_order(bundle, read):
    english = read(bundle)
    with speaking(PSEUDO):
        pseudo = read(bundle)
    assert bare(english, bundle) and bare(pseudo, bundle) == {}
    assert re.findall(r"\d+", " ".join(pseudo)) == re.findall(r"\d+", " ".join(english))


def test_the_pdf_has_no_words_of_its_own(tmp_path):
    bundle = full_bundle("max-cover", tmp_path)
    with speaking(PSEUDO):
        pages = pypdf.PdfReader(io.BytesIO(documents.pdf(bundle))).pages
    assert len(pages) > 2 and bare((page.extract_text() for page in pages), bundle) == {}


def test_programs_get_the_same_files_in_any_language(bundle):
    tables = [each for each in formats(bundle) if each.file_name.endswith((".csv", ".geojson"))]
    english = [each.build(bundle) for each in tables]
    with speaking(PSEUDO):
        assert [each.build(bundle) for each in tables] == english
        names = names_in(bundle)
    assert names == names_in(bundle)
    # A later release may add files, and columns after the released ones.
    for line in RELEASED.get(bundle.plan.model, ()):
        assert any(each == line or each.startswith(f"{line} | ") for each in names), line
