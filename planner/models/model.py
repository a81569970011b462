"""What every model provides."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout, Score
from planner.core.plan import Details
from planner.language import NO_UNIT, Message
from planner.models.curves import TradeOff
from planner.models.first_settings import KeepFile, Start
from planner.models.problem import Problem
from planner.models.stress import Fleet, Lines, plain_lines
from planner.scenario import Scenario
from planner.scenario.models import ModelSection
from planner.solvers.packing.packing import Packing
from planner.solvers.run import Run

StaffRange = Callable[[Problem], tuple[Ints, Ints]]
# Points times actions, beyond which a slow `Worth` should give way to an estimate.
POINTS_WEIGHED_EXACTLY = 300_000


def nearest_layout(problem: Problem, centres: Layout) -> Layout:
    """Everyone goes to the nearest of these centres in reach, however busy it is."""
    reach = problem.reach
    pairs = reach.nearest_open(centres.servers)
    return replace(
        centres, point=reach.point[pairs], site=reach.site[pairs], share=np.ones(len(pairs))
    )


def one_each(problem: Problem) -> tuple[Ints, Ints]:
    return (np.ones(len(problem.sites), dtype=np.int64),) * 2


@dataclass
class Worth:
    """What the objective would be with other staff, quickly, for ranking a plan's actions."""

    of: Callable[[Ints], float]
    exact: bool
    # Where sites change in more than their staff, `of` takes 1 for each that has changed instead.
    by_change: bool = False
    # The true figure, where that is too slow to rank by. It gives the gains once they are in order.
    truly: Callable[[Ints], float] | None = None
    # Where no site's gain depends on another's: each one's, in the order in which to act.
    in_order: dict[int, float] | None = None


@dataclass(frozen=True)
class InPractice:
    """What a plan achieves when its assumption about people or vehicles is dropped."""

    value: float
    sentence: Message
    # The question that plans for this, with the same budget, if there is one.
    scenario: Scenario | None


@dataclass(frozen=True)
class Model:
    # Plain sentences for "How this works" and the report, and the paper they come from.
    assumptions: tuple[Message, ...]
    source: Message
    maximise: bool
    # What the objective counts, with its unit, such as "People served".
    objective_label: Callable[[Problem], Message]
    # What a plan achieves, as a clause round its amount, such as "12,000 more people" or "4.2 km".
    claim: Callable[[Problem, Message], Message]
    # Offers layouts and bounds to the run until it is over, by `run.method`.
    solve: Callable[[Problem, Run], None]
    # A finite, valid bound that takes no time.
    quick_bound: Callable[[Problem], float]
    # These two work from the inputs alone, on any layout, even one that breaks the rules.
    evaluate: Callable[[Problem, Layout], Score]
    describe: Callable[[Problem, Layout], Details]
    # Compiles, or loads from the cache, the kernels that `solve` will call.
    warm_up: Callable[[], None]
    # Changes to the scenario, with a whole "model" table, when it is first asked about some data.
    first_settings: Callable[[Start], dict[str, Any]]
    # Its trade-off curves, ranging around its budgets or those that the layout uses.
    curves: Callable[[Problem, Layout | None], list[TradeOff]]
    # A share to serve that its first budget can reach, where that budget is the planner's.
    first_target: Callable[[Problem], float] | None = None
    # Brings inputs of its own that go site by site into line with the scenario's sites.
    following_sites: Callable[[Scenario, KeepFile], Scenario] = lambda scenario, keep: scenario
    # The fewest and most staff that each site may have if it opens.
    staff_range: StaffRange = one_each
    # Why no plan exists, where that shows without a search. No method runs then.
    obstacle: Callable[[Problem], Message | None] = lambda problem: None
    # The question of the most people, for a model that takes a floor for districts.
    packing: Callable[[Problem], Packing] | None = None
    # A method that needs next to no compiling, for a small problem on a new computer.
    stopgap: Callable[[Problem, Run], None] | None = None
    simulated: Callable[[Problem, Layout], Lines | Fleet] = plain_lines
    # Reads or works out what only this model needs.
    with_extra_inputs: Callable[[Problem], Problem] = lambda problem: problem
    # The settings of classic covering with as much to spend, where that is a fair counterpart.
    classic: Callable[[Problem, Layout], ModelSection | None] | None = None
    # Questions with one more centre open, where there is no budget to raise.
    additions: Callable[[Problem, Layout], list[Problem]] | None = None
    # The capacity of each level that a site can open at, by name, where sizes have names.
    levels_at: Callable[[Problem, int], dict[str, float]] | None = None
    # Unallocated centres, each with the level that its row names, else its own, else its smallest.
    with_levels: Callable[[Problem, Layout], Layout] = lambda problem, centres: centres
    # The problem in which these centres can have no other level.
    holding_levels: Callable[[Problem, Layout], Problem] = lambda problem, centres: problem
    # The layout that given centres lead to when nobody directs the patients.
    as_it_stands: Callable[[Problem, Layout], Layout] = nearest_layout
    # The same when a swamped centre still serves as many as it has room for.
    rationed: Callable[[Problem, Ints], Layout] | None = None
    # For any mix of two layouts' staff, site by site. By default it is estimated as they stand.
    worth: Callable[[Problem, Layout, Layout], Worth] | None = None
    in_practice: Callable[[Problem, Layout], InPractice | None] = lambda problem, layout: None
    # Who goes where with these staff and this multiple of the demand, if people choose.
    own_choice: Callable[[Problem, Ints, float], Layout] | None = None
    # Whether the objective counts people, so that a gap can be given in them.
    counts_people: bool = False
    # What else its figures rest on, and the settings that say it.
    rests_on: tuple[Message, tuple[str, ...]] | None = None
    # Where its bound is known to be loose, what completes "the proof …".
    why_loose: Message = NO_UNIT
