"""The report's sections on the other cases, the trade-offs, the comparison and the simulation."""

from collections.abc import Iterator

from planner.analysis.compare.pair import CentreChange
from planner.analysis.sensitivity.result import HOW_IT_IS_JUDGED
from planner.language import NO_UNIT, msg, plural, together
from planner.views.bundle import Bundle
from planner.views.map.scene import plan_scene, shared_scale
from planner.views.report.blocks import Block, Bullets, Heading, Maps, Paragraph, Table
from planner.views.tables import comparison_rows


def how_sure(bundle: Bundle) -> Iterator[Block]:
    if found := bundle.sensitivity:
        yield Heading(msg("How sure are we?"))
        yield Paragraph(together([found.sentence, found.on_actions]))
        yield Table.of(*found.table)
        yield Paragraph(HOW_IT_IS_JUDGED, "small")


def trade_offs(bundle: Bundle) -> Iterator[Block]:
    charts = [chart for name, chart in bundle.charts.items() if name.startswith("curve")]
    if not charts or bundle.curve is None:
        return
    yield Heading(msg("Trade-offs"))
    points = bundle.curve.points
    solved = sum(point.y is not None for point in points)
    proved = sum(point.status == "optimal" for point in points)
    sentences = [
        plural(
            "Each point is a plan of its own; {n} of the {solved} is proved the best possible.",
            "Each point is a plan of its own; {n} of the {solved} are proved the best possible.",
            proved,
            solved=solved,
        )
    ]
    if unsolved := len(points) - solved:
        sentences.append(
            plural(
                "Another {n} had no plan or was not solved.",
                "Another {n} had no plan or were not solved.",
                unsolved,
            )
        )
    yield Paragraph(together(sentences))
    yield from charts


def comparison(bundle: Bundle) -> Iterator[Block]:
    found = bundle.comparison
    if found is None:
        return
    cases = {"A": found.before, "B": found.after}
    labels = [msg("{label}: {value}", label=key, value=case.name) for key, case in cases.items()]
    pairs = [(case.problem, case.plan) for case in cases.values()]
    yield Heading(msg("Comparison"))
    yield Paragraph(together((found.summary, *found.notes)))
    if not any(problem.region.why_no_map for problem, _ in pairs):
        scale = shared_scale(*pairs) if found.same_area else None
        scenes = [plan_scene(*pair, scale, show_candidates=False) for pair in pairs]
        yield Maps(tuple(zip(labels, scenes, strict=True)))
    headers = msg("Figure"), *labels, msg("Change")
    yield Table.of_text(headers, comparison_rows(found), numbers=True)
    changed = found.centres[found.centres["change"] != CentreChange.UNCHANGED].drop(
        columns=["id", "state_a", "state_b"]
    )
    if len(changed):
        yield Paragraph(msg("The centres that change:"))
        yield Table.of(changed, found.columns, 25)
    if chart := bundle.charts.get("compare-travel"):
        yield chart
    if found.districts is not None and len(found.districts) > 1:
        yield Table.of(found.districts, found.columns, 15, NO_UNIT)


def stress_test(bundle: Bundle) -> Iterator[Block]:
    result = bundle.stress
    if result is None:
        return
    yield Heading(msg("Stress test"))
    yield Paragraph(together([result.conditions, result.summary]))
    if chart := bundle.charts.get("stress-centres"):
        yield chart
    yield Table.of(result.worst_first.drop(columns="id"), result.columns, 10)
    yield bundle.charts["stress-histogram"]
    yield Bullets(result.notes)
