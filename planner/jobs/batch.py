"""Many solves at once. Each finished one is remembered, so a batch resumes where it stopped."""

import hashlib
import io
import json
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path, PurePath
from typing import Any

from planner import __version__
from planner.analysis.grid import Outcome
from planner.errors import InputError
from planner.jobs.job import Job
from planner.jobs.pool import Pool
from planner.plan import Plan
from planner.preparing import prepare
from planner.problem import Problem
from planner.scenario import Scenario
from planner.scenario.files import with_paths
from planner.solving import restore, solve_problem, stored_start
from planner.store.database import Database
from planner.store.files import digest


class SolveFailedError(RuntimeError):
    """A solve ended without an answer, through no fault of its question."""


@dataclass(frozen=True)
class Solvers:
    """Solves `at_once` problems at a time. `solve` ends early if its event is set."""

    solve: Callable[[Problem, threading.Event], Plan]
    at_once: int


IN_THIS_PROCESS = Solvers(lambda problem, stop: solve_problem(problem, stop=stop), 1)


def on_pool(pool: Pool, owner: str = "") -> Solvers:
    def solve(problem: Problem, stop: threading.Event) -> Plan:
        job = pool.submit(Job(problem, owner=owner, batch=True))
        while not job.wait(0.1):
            if stop.is_set() and not job.stopped:
                job.stop()
        if job.plan is None or job.error:
            raise SolveFailedError(job.error or "Stopped.")
        return job.plan

    return Solvers(solve, pool.batch_workers)


class _AnySystem(pickle.Pickler):
    """A Windows path cannot be made on Linux, nor the reverse."""

    def reducer_override(self, value: Any) -> Any:
        return (_own_path, (value.as_posix(),)) if isinstance(value, PurePath) else NotImplemented


def _own_path(text: str) -> Path:
    return Path(text)


def parcel_of(problem: Problem) -> bytes:
    """All that a worker on another computer needs."""
    parcel = io.BytesIO()
    _AnySystem(parcel).dump((problem, stored_start(problem)))
    return parcel.getvalue()


def _solve_parcel(parcel: bytes) -> Plan:
    problem, start = pickle.loads(parcel)
    return solve_problem(problem, start=start)


@contextmanager
def on_dask(address: str) -> Iterator[Solvers]:
    """The workers need QueueMap installed, but not the data: each problem carries its own."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the project: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {error}. Check the address."
        ) from None

    def solve(problem: Problem, _stop: threading.Event) -> Plan:
        try:
            plan: Plan = client.submit(_solve_parcel, parcel_of(problem), pure=False).result()
        except InputError:
            raise
        except Exception as error:
            raise SolveFailedError(f"The Dask worker failed: {error!r}") from error
        return plan

    with client:
        yield Solvers(solve, max(sum(client.nthreads().values()), 2))


def fingerprint(scenario: Scenario) -> str:
    """The same for the same question on the same data, wherever the files lie."""
    by_content = with_paths(scenario, lambda file: Path(digest(file) + file.suffix))
    tables = by_content.model_dump(mode="json", exclude={"name", "notes", "credits"})
    return hashlib.sha256(json.dumps([__version__, tables], sort_keys=True).encode()).hexdigest()


class Batch:
    """`outcomes` fills in, by the cells' numbers, as they are solved."""

    def __init__(
        self,
        scenario: Scenario,
        cells: Sequence[dict[str, Any]],
        solvers: Solvers,
        memory: Database,
    ) -> None:
        self.scenario, self.cells, self.solvers, self.memory = scenario, cells, solvers, memory
        self.outcomes: dict[int, Outcome] = {}
        self.resumed = 0
        self._stop, self._preparing = threading.Event(), threading.Lock()
        threads = ThreadPoolExecutor(solvers.at_once)
        self._tasks = [threads.submit(self._solve, index) for index in range(len(cells))]
        threads.shutdown(wait=False)

    @property
    def running(self) -> bool:
        return not all(task.done() for task in self._tasks)

    def stop(self) -> None:
        self._stop.set()

    def wait(self) -> dict[int, Outcome]:
        try:
            for task in self._tasks:
                task.result()
        finally:
            self.stop()
        return self.outcomes

    def plan(self, index: int, outcome: Outcome) -> tuple[Problem, Plan] | None:
        """An outcome's plan as the answer to cell `index`."""
        remembered = self.memory.recall(outcome.key)
        if remembered is None:
            return None
        problem = prepare(self.scenario.changed(self.cells[index]))
        claims = {"status": outcome.status, "bound": outcome.bound}
        return problem, restore(problem, remembered["result"] | claims)

    def _solve(self, index: int) -> None:
        if self._stop.is_set() or not threading.main_thread().is_alive():
            return
        try:
            scenario = self.scenario.changed(self.cells[index])
            key = fingerprint(scenario)
            if remembered := self.memory.recall(key):
                outcome = replace(Outcome(**remembered["outcome"]), key=key)
                self.resumed += 1
            else:
                with self._preparing:
                    problem = prepare(scenario)
                plan = self.solvers.solve(problem, self._stop)
                if self._stop.is_set():
                    return
                outcome = Outcome.of(plan, key)
                if plan.status != "no-plan":
                    self.memory.remember(
                        key, {"outcome": asdict(outcome), "result": plan.to_dict()}
                    )
        except InputError as error:
            outcome = Outcome("invalid", reason=str(error))
        except SolveFailedError as error:
            if self._stop.is_set():
                return
            outcome = Outcome("failed", reason=str(error))
        # A new dictionary each time, so that a page can read the old one undisturbed.
        with self._preparing:
            self.outcomes = self.outcomes | {index: outcome}
