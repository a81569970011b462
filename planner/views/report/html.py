"""The report as one HTML file that needs no internet, with live maps and charts."""

from functools import cache

import jinja2
from plotly.offline import get_plotlyjs

from planner.language import (
    Message,
    msg,
    say,
    together,
)
from planner.views import theme
from planner.views.charts.chart import Chart
from planner.views.charts.interactive import figure_of
from planner.views.map.interactive import map_html
from planner.views.reader import language_tag
from planner.views.report.blocks import Report


def report_html(report: Report) -> bytes:
    has_charts = any(isinstance(block, Chart) for block in report.body)
    page = _template().render(
        report=report,
        language=language_tag(),
        map_title=lambda caption: together([msg("Map"), caption]),
        colours=theme.NAMED_COLOURS,
        kind=lambda block: type(block).__name__,
        map_html=map_html,
        chart_json=lambda chart: figure_of(chart).to_json(),
        plotly=get_plotlyjs() if has_charts else "",
    )
    return page.encode()


@cache
def _template() -> jinja2.Template:
    source = (theme.ASSETS / "report.html").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, finalize=_said)
    return environment.from_string(source)


def _said(value: object) -> object:
    return say(value) if isinstance(value, Message) else value
