"""Charts: one description, drawn by plotly on screen and by matplotlib on paper."""

from planner.views.charts.chart import Chart, Series
from planner.views.charts.curves import curve_chart, extra_charts
from planner.views.charts.interactive import curve_figure, extra_figures, figure_of

__all__ = [
    "Chart",
    "Series",
    "curve_chart",
    "curve_figure",
    "extra_charts",
    "extra_figures",
    "figure_of",
]
