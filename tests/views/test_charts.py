import math

from planner.core.curve import Curve, CurvePoint
from planner.views.charts.curves import curve_chart, extra_charts
from planner.views.charts.interactive import figure_of
from planner.views.charts.static import draw_chart
from planner.views.tables import centres_frame, shown, unserved_rows
from tests.views.cases import small

CURVE = Curve(
    "People against centres",
    "Centres",
    "People served",
    (
        CurvePoint("waiting", 1, {}),
        CurvePoint("_<b>$a$</b>", 1, {}, "optimal", 100, figures={"wait": math.inf}),
        CurvePoint("_<b>$a$</b>", 2, {}, "infeasible"),
        CurvePoint("_<b>$a$</b>", 3, {}, "feasible", 160, 30, 0.0121, {"wait": 4}),
    ),
    {"wait": "Mean wait (minutes)"},
)


def test_a_click_on_the_curve_finds_its_point():
    waiting, line = figure_of(curve_chart(CURVE)).data
    assert not waiting.x
    assert [CURVE.points[key].y for (key,) in line.customdata] == list(line.y) == [100, 160]
    assert "+30 for each one more; within 1.21% of the best" in line.hovertext[1]


def test_extra_figures_skip_what_is_not_finite():
    (figure,) = map(figure_of, extra_charts(CURVE))
    assert (figure.data[1].x, figure.data[1].y) == ((3,), (4,))


def test_names_stay_text_in_both_renderers():
    assert not set("<$") & set(figure_of(curve_chart(CURVE)).data[1].name)
    label = draw_chart(curve_chart(CURVE)).legends[0].get_texts()[1]
    assert (label.get_text(), label.get_parse_math()) == ("_<b>$a$</b>", False)


def test_tables_have_units_and_the_worst_first():
    _, plan = small("max-cover-wait", {"D": 1})
    centres, unserved = (
        centres_frame(plan),
        shown(unserved_rows(plan.details), plan.details.columns),
    )
    assert centres["State"].tolist() == ["Overloaded"]
    assert centres["Mean wait (minutes)"].isna().all()
    assert unserved["People left out"].is_monotonic_decreasing
    assert unserved["People left out"].sum() == 13_266 - plan.objective
