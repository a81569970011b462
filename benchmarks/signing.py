"""Madagascar's other cases and district pages, beside the time that the plan itself gets."""

import io
from collections.abc import Iterator
from functools import partial

import pypdf

from benchmarks.harness import has_outside_data, print_table, timed
from benchmarks.today import investments, madagascar
from planner.analysis.sensitivity.cases import Margins
from planner.jobs.exporting import build_all
from planner.jobs.sensitivity import Judging
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem, warm_up
from planner.views.exports import Bundle, documents


class WithoutDistrictPages(Bundle):
    @property
    def has_district_pages(self) -> bool:
        return False


def _rows() -> Iterator[tuple[object, ...]]:
    cases = {"200 new centres": madagascar({"new_centres": 200, "servers_per_centre": 2})}
    for name, scenario in (cases | investments()).items():
        warm_up(scenario.model.kind)
        problem = prepare(scenario)
        plan, solving = timed(partial(solve_problem, problem))
        found, judging = timed(Judging(problem, plan, Margins()).result)
        assert found is not None
        kept = ", ".join(f"{case.kept or 0:.0%}" for case in found.cases)
        others = build_all(WithoutDistrictPages(problem, plan, sensitivity=found))
        exporting = timed(partial(list, others))[1]
        bundle = Bundle(problem, plan, sensitivity=found)
        pdf, drawing = timed(partial(documents.district_pages, bundle))
        pages = len(pypdf.PdfReader(io.BytesIO(pdf)).pages)
        yield name, solving, judging, kept, exporting, drawing, pages


def run() -> None:
    if has_outside_data():
        cases = ("Three cases (s)", "Of a plan made for each")
        files = ("Every file but districts.pdf (s)", "districts.pdf (s)", "Its pages")
        print_table(("Plan", "Baseline: its solve (s)", *cases, *files), _rows())
