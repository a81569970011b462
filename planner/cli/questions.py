"""From a command's arguments to its scenarios."""

import atexit
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.core.errors import InputError
from planner.language import msg, say, tr

if TYPE_CHECKING:
    from planner.core.plan import Plan
    from planner.models.problem import Problem
    from planner.scenario import Scenario
    from planner.store.files import Files
    from planner.store.saved import Saved

File = Annotated[
    Path, typer.Argument(help=msg("A scenario file, or a project .zip (its first scenario)."))
]
AsJson = Annotated[bool, typer.Option("--json", help=msg("Print JSON and nothing else."))]
Seconds = Annotated[float | None, typer.Option(help=msg("The limit on solving time."))]
Method = Annotated[str | None, typer.Option(help=msg("auto, fast, exact or paper."))]
Seed = Annotated[int | None, typer.Option(help=msg("The random seed."))]


@cache
def scratch_files() -> "Files":
    """A place for a project's data that lasts as long as this process."""
    from planner.store.files import Files

    folder = Path(tempfile.mkdtemp(prefix="queuemap-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Files(folder)


def scenarios_in(file: Path, **limits: Any) -> "list[tuple[str, Scenario]]":
    """A file's scenarios with a label each. `limits` that are not None replace [solve] keys."""
    import json

    from planner.scenario import load_scenario
    from planner.store.archive import unpack_project

    changes = {f"solve.{key}": value for key, value in limits.items() if value is not None}
    if file.suffix.lower() != ".zip":
        return [(file.name, load_scenario(file).changed(changes))]
    found = []
    for saved in unpack_project(file, scratch_files())[1]:
        start = saved.result and scratch_files().keep(
            "plan.json", json.dumps(saved.result).encode()
        )
        scenario = saved.scenario.changed(changes | {"solve.start": start or None})
        found.append((f"{file.name}: {scenario.name}", scenario))
    return found


def saved_in(file: Path) -> "Saved | None":
    """A project's first scenario, with the report's words and what was typed on the pages."""
    from planner.store.archive import unpack_project

    return unpack_project(file, scratch_files())[1][0] if file.suffix.lower() == ".zip" else None


def one_scenario(file: Path, **limits: Any) -> "Scenario":
    return scenarios_in(file, **limits)[0][1]


def plan_for(problem: "Problem", *, in_a_hurry: bool = False) -> "Plan":
    """On a new computer: a stopgap if that will do, or else a word on why there is a wait."""
    from planner.planning.solving import has_stopgap, is_compiled, solve_problem, stopgap_plan

    if problem.scenario.solve.method != "paper" and not is_compiled(problem.scenario.model.kind):
        if in_a_hurry and has_stopgap(problem) and (plan := stopgap_plan(problem)):
            from planner.jobs.compiling import compile_behind

            compile_behind()
            return plan
        print(tr("Compiling the solver. This takes about a minute, once."), file=sys.stderr)
    return solve_problem(problem)


def solved(scenario: "Scenario") -> "tuple[Problem, Plan]":
    """For commands that need a plan: without one they end here, with the reason."""
    from planner.planning.preparing import prepare

    problem = prepare(scenario)
    plan = plan_for(problem)
    if plan.layout is None:
        print(say(plan.reason), file=sys.stderr)
        raise typer.Exit(1)
    return problem, plan


def pairs(given: list[str] | None, option: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given or []:
        name, equals, value = text.partition("=")
        if not equals or name.strip() in found:
            raise InputError(
                msg(
                    "{option} {text}: write NAME=VALUE, and give each name once.",
                    option=option,
                    text=text,
                )
            )
        found[name.strip()] = value
    return found
