"""From a scenario to a problem: its files read, and its travel worked out."""

from planner.core.errors import InputError
from planner.inputs import read_region
from planner.language import msg, setting
from planner.models import model_of
from planner.models.problem import Problem
from planner.planning.recorded import own_reach, with_records
from planner.scenario import Scenario
from planner.travel import Progress, reach_of
from planner.travel.unreached import with_unreached


def prepare(scenario: Scenario, progress: Progress | None = None) -> Problem:
    """Read a scenario's files and work out who can reach what. Recent results are reused."""
    region = read_region(scenario)
    model = scenario.model
    needs_visits = not scenario.records and (model.needs_visits or scenario.standard.kind != "none")
    if needs_visits and region.points.visits is None and not scenario.demand.visits_per_person:
        raise InputError(
            msg(
                "The demand file has no visits column: add one, or set {visits}.",
                visits=setting("demand.visits_per_person"),
            )
        )
    if model.common.has_floor and region.points.districts is None:
        raise InputError(
            msg(
                "{floor} needs a district for each point: name the demand file's district column, "
                "or remove the floor.",
                floor=setting("model.district_floor"),
            )
        )
    reach = reach_of(scenario, region, progress) if scenario.demand.file else own_reach(region)
    region = with_unreached(region, reach, leave_out=scenario.sites.in_reach_only)
    problem = Problem(scenario, with_records(scenario, region, reach), reach)
    return model_of(model.kind).with_extra_inputs(problem)
