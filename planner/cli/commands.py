"""The commands. Each imports what it needs when it runs, so that the others start quickly."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from planner.cli import questions
from planner.cli.exporting import export
from planner.cli.questions import AsJson, File, Method, Seconds, Seed, one_scenario, pairs, solved
from planner.core.errors import InputError
from planner.language import Message, msg, say, some, together

NO_PLAN = 1
_CURVES = (
    "centres",
    "servers",
    "new-centres",
    "extra-staff",
    "budget",
    "salaries",
    "busy",
    "waiting-cost",
    "variability",
)


def solve(
    files: Annotated[
        list[Path], typer.Argument(help=msg("Scenario files, or project .zip files."))
    ],
    as_json: AsJson = False,
    seconds: Seconds = None,
    method: Method = None,
    seed: Seed = None,
    iterations: Annotated[
        int | None,
        typer.Option(help=msg("A limit in moves, in place of seconds, for exact repeats.")),
    ] = None,
) -> None:
    from planner.cli.json_lines import plan_json
    from planner.cli.printing import plan_text
    from planner.planning.preparing import prepare

    limits = {"seconds": seconds, "method": method, "seed": seed, "iterations": iterations}
    # Every scenario is checked before the first is solved.
    scenarios = [each for file in files for each in questions.scenarios_in(file, **limits)]
    all_solved = True
    for label, scenario in scenarios:
        try:
            problem = prepare(scenario)
            plan = questions.plan_for(problem, in_a_hurry=len(scenarios) == 1)
        except InputError as error:
            raise InputError(
                msg("{scenario}: {error}", scenario=label, error=error.message)
            ) from None
        print(
            plan_json(plan) if as_json else plan_text(label, problem, plan),
            flush=True,
        )
        all_solved &= plan.layout is not None
    raise typer.Exit(0 if all_solved else NO_PLAN)


def inspect(
    file: Annotated[Path, typer.Argument(help=msg("A demand or sites file."))],
    as_json: AsJson = False,
    column: Annotated[
        list[str] | None, typer.Option(help=msg("ROLE=HEADING, such as population=POP2000."))
    ] = None,
    crs: Annotated[str | None, typer.Option(help=msg("An EPSG code, or planar."))] = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Annotated[str | None, typer.Option(help=msg("The decimal mark."))] = None,
    header_row: Annotated[int | None, typer.Option(help=msg("0 if there is none."))] = None,
    areas: Annotated[
        Path | None, typer.Option(help=msg("Boundaries that a table's area codes join to."))
    ] = None,
    boundary: Annotated[Path | None, typer.Option(help=msg("Clip to this boundary."))] = None,
    cell_km: Annotated[float | None, typer.Option(help=msg("The cell size for a raster."))] = None,
    layer: Annotated[
        list[str] | None, typer.Option(help=msg("A sheet, raster or band, of several to add up."))
    ] = None,
) -> None:
    from planner.cli.json_lines import inspection_json
    from planner.inputs import inspect_file, inspection_text

    table: dict[str, Any] = {
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "header_row": header_row,
    }
    places = {"crs": crs, "areas": areas, "boundary": boundary, "cell_km": cell_km, "layers": layer}
    result = inspect_file(file, columns=pairs(column, "--column") or None, **table, **places)
    print(inspection_json(result) if as_json else say(inspection_text(result)))
    if not result["located"]:
        causes = [problem["message"] for problem in result["problems"]]
        raise InputError(together([msg("No row has a usable location."), *causes[:1]]))


def curve(
    file: File,
    as_json: AsJson = False,
    against: Annotated[
        str | None,
        typer.Option(help=msg("{names}.", names=some(_CURVES, len(_CURVES), either=True))),
    ] = None,
    values: Annotated[str | None, typer.Option(help=msg("Such as 2,4,8 or 1:10."))] = None,
    one_line: Annotated[
        bool, typer.Option("--one-line", help=msg("Only the scenario's own standard."))
    ] = False,
    seconds: Seconds = None,
    method: Method = None,
) -> None:
    from planner.cli.batches import solved_curve
    from planner.cli.json_lines import curve_json
    from planner.cli.printing import curve_text
    from planner.planning.preparing import prepare

    problem = prepare(one_scenario(file, seconds=seconds, method=method))
    drawn = solved_curve(problem, against, values, one_line=one_line, seconds=seconds)
    print(curve_json(*drawn) if as_json else curve_text(drawn[0]))
    raise typer.Exit(0 if any(drawn[0].lines.values()) else NO_PLAN)


def sweep(
    file: File,
    vary: Annotated[
        list[str], typer.Option(help=msg("SETTING=VALUES, once or twice: model.centres=2:10."))
    ],
    as_json: AsJson = False,
    seconds: Seconds = None,
    method: Method = None,
    scheduler: Annotated[
        str | None, typer.Option(help=msg("The address of a Dask scheduler."))
    ] = None,
) -> None:
    from planner.cli.batches import run_sweep

    scenario = one_scenario(file, seconds=seconds, method=method)
    any_plan = run_sweep(scenario, pairs(vary, "--vary"), scheduler, as_json=as_json)
    raise typer.Exit(0 if any_plan else NO_PLAN)


def simulate(
    file: File,
    as_json: AsJson = False,
    surge: Annotated[float, typer.Option(help=msg("Demand as a multiple: 1.2 is 20% more."))] = 1,
    peak: Annotated[
        float, typer.Option(help=msg("The morning's arrivals as a multiple of the mean."))
    ] = 1,
    peak_hours: float = 2,
    cv: Annotated[float | None, typer.Option(help=msg("Another variability of service."))] = None,
    close: Annotated[
        list[str] | None, typer.Option(help=msg("The id of a centre to shut."))
    ] = None,
    nearest: Annotated[
        bool, typer.Option("--nearest", help=msg("Everyone goes to the nearest centre."))
    ] = False,
    own_choice: Annotated[
        bool, typer.Option("--own-choice", help=msg("People choose by trip and wait."))
    ] = False,
    fresh_days: Annotated[
        bool, typer.Option("--fresh-days", help=msg("Each day starts with no line."))
    ] = False,
    precision: Annotated[
        float, typer.Option(help=msg("The half-width wanted of each 95% interval."))
    ] = 0.01,
    seed: Annotated[int, typer.Option(help=msg("The simulation's random seed."))] = 0,
    seconds: Seconds = None,
    method: Method = None,
) -> None:
    from planner.analysis import simulation
    from planner.cli.json_lines import stress_json
    from planner.cli.printing import stress_text

    demand = {"surge": surge, "peak": peak, "peak_hours": peak_hours, "nearest": nearest}
    centres = {"cv": cv, "closed": tuple(close or ()), "fresh_days": fresh_days}
    demand["own_choice"] = own_choice
    stress = simulation.Stress.of(**demand, **centres, precision=precision, seed=seed)
    result = simulation.simulate(
        *solved(one_scenario(file, seconds=seconds, method=method)), stress
    )
    print(stress_json(result) if as_json else stress_text(result))


# Each with its help.
ALL: dict[Callable[..., None], Message] = {
    solve: msg("Solve each scenario in turn."),
    inspect: msg("Say how a demand or sites file is read, without solving."),
    curve: msg("Solve a trade-off curve. --seconds is for each point."),
    sweep: msg("Solve a grid of settings on all cores. Run it again to resume."),
    simulate: msg("Solve a scenario, then stress test its plan."),
    export: msg("Solve a scenario and write every export format."),
}
