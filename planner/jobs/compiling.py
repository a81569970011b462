"""Compiles every kernel into the cache, on two cores: `python -m planner.jobs.compiling`."""

import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import numpy as np

from planner.core.errors import InputError
from planner.jobs.memory import tune_memory
from planner.jobs.pool import worker_environment
from planner.language import LANGUAGE_VARIABLE, speaking, tr
from planner.system.folders import app_folder, user_folder

# A compiler that was started longer ago than this is taken to have died.
_SECONDS_AT_MOST = 600


def _solvers(kinds: list[str]) -> None:
    from planner.planning.solving import warm_up

    for kind in kinds:
        warm_up(kind)


def _travel() -> None:
    from planner.travel.roads.search import spread
    from planner.travel.terrain.search import Going, Searcher

    nodes, costs = np.zeros(2, dtype=np.int64), np.zeros(2)
    spread(nodes, nodes, costs, nodes[:0], costs, 0.0, costs, nodes)
    never = np.zeros(2, dtype=bool)
    going = Going(costs, never, costs.astype(np.float32), np.ones((1, 8)))
    Searcher(going, never, never).search(nodes, True, 0)


def _queues() -> None:
    from planner.analysis.simulation import warm_up
    from planner.queues.day_chain import through_the_day

    warm_up()
    through_the_day(0.0, np.ones(1), 1.0, 1.0, 1, False)


def _papers_method(example: Path) -> None:
    from planner.planning.preparing import prepare
    from planner.planning.solving import solve_problem
    from planner.scenario import load_scenario

    scenario = load_scenario(example).changed({"solve.method": "paper", "solve.seconds": 0.3})
    with suppress(InputError):
        if example.stem == scenario.model.kind:
            solve_problem(prepare(scenario))


def compile_everything(cores: int) -> None:
    from planner.models import model_of
    from planner.scenario.models import KINDS

    # Models that share their kernels go to one process.
    sharing: dict[object, list[str]] = {}
    for kind in KINDS:
        sharing.setdefault(model_of(kind).warm_up, []).append(kind)
    began = time.monotonic()
    with ProcessPoolExecutor(cores, multiprocessing.get_context("spawn"), tune_memory) as pool:
        tasks = [pool.submit(_solvers, kinds) for kinds in sharing.values()]
        tasks += [pool.submit(_travel), pool.submit(_queues)]
        examples = {file.stem: file for file in sorted((app_folder() / "data").glob("*/*.toml"))}
        tasks += [pool.submit(_papers_method, example) for example in examples.values()]
        while left := wait(tasks, 5).not_done:
            progress = tr(
                "Compiling: {done} of {parts} parts after {seconds:.0f} s",
                done=len(tasks) - len(left),
                parts=len(tasks),
                seconds=time.monotonic() - began,
            )
            print(progress, file=sys.stderr)
    for task in tasks:
        task.result()


def compile_behind() -> None:
    """In a process that outlives this one, and leaves a core free. Never two at once."""
    started = user_folder() / "compiling"
    with suppress(OSError):
        if time.time() - started.stat().st_mtime < _SECONDS_AT_MOST:
            return
    started.touch()
    subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(started)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=worker_environment(),
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


if __name__ == "__main__":
    try:
        with speaking(os.environ.get(LANGUAGE_VARIABLE, "en")):
            compile_everything(1 if sys.argv[1:] else min(os.cpu_count() or 1, 2))
    finally:
        for marker in sys.argv[1:]:
            Path(marker).unlink(missing_ok=True)
