"""The `export` command."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from planner.cli import questions
from planner.cli.questions import File, Method, Seconds, one_scenario, solved
from planner.core.errors import InputError
from planner.language import msg, say


def export(
    file: File,
    out: Annotated[Path, typer.Option(help=msg("The folder to write to."))],
    title: str = "",
    organisation: str = "",
    notes: str = "",
    with_curve: Annotated[
        bool, typer.Option("--curve/--no-curve", help=msg("Solve the trade-off curve too."))
    ] = False,
    with_stress: Annotated[
        bool, typer.Option("--stress/--no-stress", help=msg("Run the stress test too."))
    ] = False,
    with_cases: Annotated[
        bool,
        typer.Option("--sensitivity/--no-sensitivity", help=msg("Judge the plan in other cases.")),
    ] = True,
    fewer_visits: Annotated[
        float | None, typer.Option(help=msg("In per cent: 33 unless given."))
    ] = None,
    more_visits: Annotated[
        float | None, typer.Option(help=msg("In per cent: 50 unless given."))
    ] = None,
    slower_travel: Annotated[
        float | None, typer.Option(help=msg("In per cent: 25 unless given."))
    ] = None,
    seconds: Seconds = None,
    method: Method = None,
) -> None:
    from planner.analysis import simulation
    from planner.analysis.sensitivity.cases import Margins
    from planner.analysis.whatif import today_as_plan
    from planner.cli.batches import other_cases, solved_curve
    from planner.store.archive import exported_beside, pack_project
    from planner.store.saved import Saved
    from planner.views.exports import Bundle, formats
    from planner.views.exports.folder import write_together

    scenario = one_scenario(file, seconds=seconds, method=method)
    kept = questions.saved_in(file) or Saved(scenario)
    flags = {
        "fewer_visits": fewer_visits,
        "more_visits": more_visits,
        "slower_travel": slower_travel,
    }
    margins = Margins.of(**{key: n for key, n in flags.items() if n is not None})
    problem, plan = solved(scenario)
    given = {"title": title, "organisation": organisation, "notes": notes}
    words = {key: text or kept.words.get(key, "") for key, text in given.items()}
    bundle = Bundle(
        problem,
        plan,
        baseline=today_as_plan(problem, plan.changes.today) if plan.changes else None,
        baseline_name=msg("today"),
        curve=solved_curve(problem, plan=plan)[0] if with_curve else None,
        stress=simulation.simulate(problem, plan) if with_stress else None,
        sensitivity=other_cases(problem, plan, margins) if with_cases else None,
        title=words["title"],
        organisation=words["organisation"],
        notes=words["notes"],
    )
    files = {each.file_name: each.build(bundle) for each in formats(bundle)}
    saved = Saved(scenario, scenario, plan.to_store(), words={k: v for k, v in words.items() if v})
    name = scenario.name or say(bundle.heading)
    files["project.zip"] = pack_project(name, [saved], questions.scratch_files(), files)
    try:
        written = write_together(files.items(), out, exported_beside(out / "project.zip"))
    except OSError as error:
        raise InputError(
            msg(
                "Cannot write to {folder}: {cause}. Nothing there has changed. Make room or "
                "close any of its files that are open, or choose another --out.",
                folder=out,
                cause=error.strerror,
            )
        ) from None
    print(*written, sep="\n")
    print(*map(say, plan.notes), sep="\n", file=sys.stderr, end="\n" if plan.notes else "")
