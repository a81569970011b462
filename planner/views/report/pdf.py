"""The report typeset by typst. Text goes in as data, so it is never read as markup."""

import json
from collections.abc import Sequence
from typing import Any

import typst

from planner.language import Message, language, msg, say
from planner.views import theme
from planner.views.canvas import Picture, picture
from planner.views.charts.chart import Chart
from planner.views.charts.static import draw_chart
from planner.views.map.static import draw_map
from planner.views.report.blocks import BarRow, Block, Card, Maps, Report

_SVG: Picture = "svg"
_TEMPLATE = theme.ASSETS / "report.typ"
# In points, on A4 with the template's margins.
_WIDTH = 493.0
_SMALL_MAP, _BODY_MAP, _CHART = (_WIDTH / 2 - 4, 320.0), (_WIDTH, 370.0), (_WIDTH, 185.0)
# A first page's map is drawn at least this high, and shrunk where there is less room.
_LOWEST_MAP = 260.0


def report_pdf(reports: Sequence[Report]) -> bytes:
    """One report, or several in one file."""
    locale = language().locale
    fronts = [list(map(_on_the_front, report.front)) for report in reports]
    pages: list[dict[str, Any]] = [
        {"title": report.title, "byline": report.byline, "front": front, "body": []}
        for report, front in zip(reports, fronts, strict=True)
    ]
    data = {
        "language": locale.language,
        "region": locale.territory,
        # Only typst knows the numbers.
        "footer": msg("Page {page} of {pages}", page="{page}", pages="{pages}"),
        "fonts": theme.FONTS,
        "theme": theme.NAMED_COLOURS,
        "reports": pages,
    }

    def given() -> dict[str, Any]:
        inputs = {"report": json.dumps(_said(data))}
        return {"font_paths": [theme.FONT_FOLDER], "sys_inputs": inputs}

    # The first pages are set once without their maps, to learn how much room each map has.
    rooms = iter(json.loads(typst.query(_TEMPLATE, "<room>", "value", **given())))
    for report, page in zip(reports, pages, strict=True):
        for block, part in zip(report.front, page["front"], strict=True):
            if isinstance(block, Maps):
                height = max(next(rooms), _LOWEST_MAP)
                part |= {"picture": _maps(block, (_WIDTH, height))[0], "shape": _WIDTH / height}
        page["body"] = list(map(_data, report.body))
    pdf: bytes = typst.compile(_TEMPLATE, **given())
    return pdf


def _on_the_front(block: Block) -> dict[str, Any]:
    return {"kind": "Map"} if isinstance(block, Maps) else _data(block)


def _said(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _said(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(_said, data))
    if isinstance(data, Card | BarRow):
        return _said(vars(data))
    return say(data) if isinstance(data, Message) else data


def _data(block: Block) -> dict[str, Any]:
    if isinstance(block, Maps):
        return {
            "kind": "Pictures",
            "pictures": _maps(block, _SMALL_MAP if len(block.scenes) > 1 else _BODY_MAP),
        }
    if isinstance(block, Chart):
        # Slanted names and a legend take their room from the plot.
        crowded = block.kind != "lines" and len(block.series[0].x) > 10
        size = (_CHART[0], _CHART[1] + 25 * crowded + 15 * (len(block.series) > 1))
        return {"kind": "Pictures", "pictures": [picture(draw_chart(block, size), _SVG).decode()]}
    return {"kind": type(block).__name__, **vars(block)}


def _maps(maps: Maps, size: tuple[float, float]) -> list[str]:
    return [
        picture(draw_map(scene, caption, size, maps.view), _SVG).decode()
        for caption, scene in maps.scenes
    ]
