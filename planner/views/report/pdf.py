"""The report typeset by typst. Text goes in as data, so it is never read as markup."""

import json
from typing import Any

import typst

from planner.language import Message, language, msg, say
from planner.views import theme
from planner.views.canvas import Picture, picture
from planner.views.charts.chart import Chart
from planner.views.charts.static import draw_chart
from planner.views.map.static import draw_map
from planner.views.report.blocks import Block, Card, Maps, Report

_SVG: Picture = "svg"
# In points, on A4 with the template's margins.
_WIDTH = 493.0
_FRONT_MAP, _SMALL_MAP, _CHART = (_WIDTH, 430.0), (_WIDTH / 2 - 4, 320.0), (_WIDTH, 185.0)
_BODY_MAP = (_WIDTH, 370.0)


def report_pdf(report: Report) -> bytes:
    locale = language().locale
    data = {
        "language": locale.language,
        "region": locale.territory,
        # Only typst knows the numbers.
        "footer": msg("Page {page} of {pages}", page="{page}", pages="{pages}"),
        "title": report.title,
        "byline": report.byline,
        "fonts": theme.FONTS,
        "theme": theme.NAMED_COLOURS,
        "front": [_data(block) for block in report.front],
        "map": _maps(report.map, _FRONT_MAP)[0]
        if isinstance(report.map, Maps)
        else _data(report.map),
        "shape": _FRONT_MAP[0] / _FRONT_MAP[1],
        "body": [_data(block) for block in report.body],
    }
    pdf: bytes = typst.compile(
        theme.ASSETS / "report.typ",
        font_paths=[theme.FONT_FOLDER],
        sys_inputs={"report": json.dumps(_said(data))},
    )
    return pdf


def _said(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _said(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(_said, data))
    if isinstance(data, Card):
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
