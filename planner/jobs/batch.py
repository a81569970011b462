"""Many solves at once. Each finished one is remembered, so a batch resumes where it stopped."""

import hashlib
import io
import json
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path, PurePath
from typing import Any

from planner import __version__
from planner.analysis.grid import Outcome
from planner.core.errors import InputError
from planner.core.layout import PROOF_GAP, Layout
from planner.core.plan import Plan
from planner.jobs.job import Job
from planner.jobs.pool import Pool
from planner.language import Message, msg, together
from planner.language.stored import restored
from planner.models import model_of
from planner.models.problem import Problem
from planner.planning.known import best_of, with_better
from planner.planning.preparing import prepare
from planner.planning.restoring import layout_from, restore, stored_start
from planner.planning.solving import solve_problem
from planner.scenario import Scenario
from planner.scenario.files import with_paths
from planner.store.database import Database
from planner.store.files import digest


class SolveFailedError(RuntimeError):
    """A solve ended without an answer, through no fault of its question."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


@dataclass(frozen=True)
class Solvers:
    """Solves `at_once` problems at a time. `solve` ends early if its event is set.

    It starts from its layout, if it is given one.
    """

    solve: Callable[[Problem, threading.Event, Layout | None], Plan]
    at_once: int


IN_THIS_PROCESS = Solvers(
    lambda problem, stop, start: solve_problem(problem, start=start, stop=stop), 1
)


def on_pool(pool: Pool, owner: str = "") -> Solvers:
    def solve(problem: Problem, stop: threading.Event, start: Layout | None) -> Plan:
        job = pool.submit(Job(problem, start, owner, batch=True))
        while not job.wait(0.1):
            if stop.is_set() and not job.stopped:
                job.stop()
        if job.plan is None or job.error:
            raise SolveFailedError(job.error or msg("Stopped."))
        return job.plan

    return Solvers(solve, pool.batch_workers)


class _AnySystem(pickle.Pickler):
    """A Windows path cannot be made on Linux, nor the reverse."""

    def reducer_override(self, value: Any) -> Any:
        return (_own_path, (value.as_posix(),)) if isinstance(value, PurePath) else NotImplemented


def _own_path(text: str) -> Path:
    return Path(text)


def parcel_of(problem: Problem, start: Layout | None = None) -> bytes:
    """All that a worker on another computer needs."""
    parcel = io.BytesIO()
    _AnySystem(parcel).dump((problem, start or stored_start(problem)))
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
        raise InputError(
            msg(
                "--scheduler needs Dask. In the project: {command}", command='pip install ".[dask]"'
            )
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            msg(
                "No Dask scheduler answers at {address}: {error}. Check the address.",
                address=address,
                error=error,
            )
        ) from None

    def solve(problem: Problem, _stop: threading.Event, start: Layout | None) -> Plan:
        try:
            plan: Plan = client.submit(
                _solve_parcel, parcel_of(problem, start), pure=False
            ).result()
        except InputError:
            raise
        except Exception as error:
            raise SolveFailedError(
                msg("The Dask worker failed: {error}", error=repr(error))
            ) from error
        return plan

    with client:
        yield Solvers(solve, max(sum(client.nthreads().values()), 2))


def fingerprint(scenario: Scenario) -> str:
    """The same for the same question on the same data, wherever the files lie."""
    by_content = with_paths(scenario, lambda file: Path(digest(file) + file.suffix))
    tables = by_content.model_dump(mode="json", exclude={"name", "notes", "credits", "assumed"})
    return hashlib.sha256(json.dumps([__version__, tables], sort_keys=True).encode()).hexdigest()


class Batch:
    """`outcomes` fills in, by the cells' numbers, as they are solved.

    With `known`, which is for cells that all have the same sites, each ends with the best plan that
    keeps its rules among its own, the other cells' and those layouts.
    """

    def __init__(
        self,
        scenario: Scenario,
        cells: Sequence[dict[str, Any]],
        solvers: Solvers,
        memory: Database,
        known: Sequence[Layout] | None = None,
    ) -> None:
        self.scenario, self.cells, self.solvers, self.memory = scenario, cells, solvers, memory
        self.outcomes: dict[int, Outcome] = {}
        self.resumed, self.known = 0, known
        # The plans that the disk had no room for, and why.
        self._unsaved: dict[str, dict[str, Any]] = {}
        self.why_unsaved: Message | None = None
        self._stop, self._preparing = threading.Event(), threading.Lock()
        threads = ThreadPoolExecutor(solvers.at_once)
        self._tasks = [threads.submit(self._solve, index) for index in range(len(cells))]
        if known is not None:
            self._tasks.append(threads.submit(self._share_plans, list(self._tasks)))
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

    def plan(self, index: int, others: Sequence[Layout] = ()) -> tuple[Problem, Plan] | None:
        """The answer to a cell, unless a known layout or one of the `others` is better."""
        if (result := self._result(index)) is None:
            return None
        problem = prepare(self.scenario.changed(self.cells[index]))
        return problem, with_better(
            problem, restore(problem, result), [*(self.known or ()), *others]
        )

    def _result(self, index: int) -> dict[str, Any] | None:
        key = self.outcomes[index].key
        return (self._unsaved.get(key) or self.memory.recall(key) or {}).get("result")

    def _keep(self, index: int, plan: Plan, key: str) -> None:
        outcome = Outcome.of(plan, key)
        content = {"outcome": asdict(outcome), "result": plan.to_store()}
        try:
            if plan.status == "no-plan":
                # It is tried again next time.
                self._unsaved[key] = content
            else:
                self.memory.remember(key, content)
                self._unsaved.pop(key, None)
        except InputError as error:
            self._unsaved[key] = content
            unsaved = msg("These plans are all shown, but not all are kept for next time.")
            self.why_unsaved = together([unsaved, error.message])
        self._report(index, outcome)

    def _report(self, index: int, outcome: Outcome) -> None:
        # A new dictionary each time, so that a page can read the old one undisturbed.
        with self._preparing:
            self.outcomes = self.outcomes | {index: outcome}

    def _share_plans(self, solves: list[Future[None]]) -> None:
        wait(solves)
        found, layouts = dict(self.outcomes), dict[int, Layout]()
        for index, own in sorted(found.items()):
            if self._stop.is_set() or own.bound is None or own.status == "optimal":
                continue
            problem = prepare(self.scenario.changed(self.cells[index]))
            rivals = [k for k, other in found.items() if _may_beat(problem, other, own)]
            for k in set(rivals) - layouts.keys():
                if result := self._result(k):
                    layouts[k] = layout_from(problem, result)
            others = [layouts[k] for k in rivals if k in layouts]
            better = best_of(problem, [*(self.known or ()), *others], own.objective)
            if better and (answer := self.plan(index, [better])):
                self._keep(index, answer[1], own.key)

    def _solve(self, index: int) -> None:
        if self._stop.is_set() or not threading.main_thread().is_alive():
            return
        try:
            scenario = self.scenario.changed(self.cells[index])
            key = fingerprint(scenario)
            if remembered := self.memory.recall(key):
                self._report(index, _recalled(remembered, key))
                self.resumed += 1
                return
            with self._preparing:
                problem = prepare(scenario)
            plan = self.solvers.solve(problem, self._stop, None)
            if not self._stop.is_set():
                self._keep(index, plan, key)
        except InputError as error:
            self._report(index, Outcome("invalid", reason=error.message))
        except SolveFailedError as error:
            if not self._stop.is_set():
                self._report(index, Outcome("failed", reason=error.message))


def _recalled(content: dict[str, Any], key: str) -> Outcome:
    """The outcome has its reason in English, and the result has it as a message."""
    outcome, messages = Outcome(**content["outcome"]), content["result"].get("messages", {})
    reason = outcome.reason and restored(messages.get("reason"), outcome.reason)
    return replace(outcome, reason=reason, key=key)


def _may_beat(problem: Problem, other: Outcome, own: Outcome) -> bool:
    """Whether another cell's figure lies between this one's and its bound."""
    if other.objective is None or own.bound is None:
        return False
    sign = 1 if model_of(problem.scenario.model.kind).maximise else -1
    ahead = own.objective is None or sign * other.objective > sign * own.objective
    return ahead and sign * (other.objective - own.bound) <= PROOF_GAP * abs(own.bound)
