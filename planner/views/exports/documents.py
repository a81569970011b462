"""Reports and pictures. matplotlib and typst are slow to load, so they load on first use."""

from typing import TYPE_CHECKING

from planner.views.bundle import Bundle
from planner.views.map.interactive import map_html
from planner.views.report.content import describe_report
from planner.views.report.html import report_html

if TYPE_CHECKING:
    from planner.views.canvas import Picture


def pdf(bundle: Bundle) -> bytes:
    from planner.views.report.pdf import report_pdf

    return report_pdf([describe_report(bundle)])


def district_pages(bundle: Bundle, only: str | None = None) -> bytes:
    from planner.views.report.districts import district_reports
    from planner.views.report.pdf import report_pdf

    return report_pdf(list(district_reports(bundle, only)))


def html(bundle: Bundle) -> bytes:
    return report_html(describe_report(bundle))


def interactive_map(bundle: Bundle) -> bytes:
    return map_html(bundle.scene, bundle.heading).encode()


def still_map(kind: "Picture", bundle: Bundle) -> bytes:
    from planner.views.canvas import picture
    from planner.views.map.static import draw_map

    return picture(draw_map(bundle.scene, bundle.heading), kind)


def chart(name: str, kind: "Picture", bundle: Bundle) -> bytes:
    from planner.views.canvas import picture
    from planner.views.charts.static import draw_chart

    return picture(draw_chart(bundle.charts[name]), kind)
