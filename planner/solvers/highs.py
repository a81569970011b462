"""The one HiGHS adapter: build a sparse model in blocks, solve it within a run's clock."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planner.core.arrays import Floats, Ints
from planner.core.layout import PROOF_GAP

# HiGHS looks at its clock only now and then. Past this grace we leave it to wind down alone.
_GRACE_SECONDS = 0.3
_THREAD_NAME = "highs"


@dataclass(frozen=True)
class Outcome:
    """`bound` is infinite when HiGHS has none."""

    status: Literal["optimal", "infeasible", "stopped"]
    values: Floats | None
    bound: float


class Milp:
    """A linear model whose variables and rows are added a block at a time."""

    def __init__(self, *, maximise: bool) -> None:
        self.maximise = maximise
        self.column_count = 0
        self.row_count = 0
        self.entry_count = 0
        # How often HiGHS has asked whether to stop: a measure of its work that repeats exactly.
        self.polls = 0
        self._columns: list[list[Floats]] = []
        self._rows: list[list[Floats]] = []
        self._entries: list[tuple[Any, ...]] = []

    def variables(
        self,
        count: int,
        *,
        cost: ArrayLike = 0,
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
        integer: ArrayLike = False,
    ) -> Ints:
        """Add variables and return their column numbers."""
        self._columns.append([_spread(each, count) for each in (cost, lower, upper, integer)])
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def rows(
        self,
        count: int,
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
    ) -> Ints:
        """Add rows. A term is (row within this block, column, coefficient); they broadcast."""
        for row, column, coefficient in terms:
            term = np.broadcast_arrays(np.asarray(row) + self.row_count, column, coefficient)
            self._entries.append(tuple(part.ravel() for part in term))
            self.entry_count += term[0].size
        self._rows.append([_spread(lower, count), _spread(upper, count)])
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def running_sums(self, point: Ints, columns: Ints) -> Ints:
        """Variables that add up the columns along each point's pairs, which keeps rows short."""
        pairs, sums = np.arange(len(point)), self.variables(len(point))
        later = np.flatnonzero(np.diff(point, prepend=-1) == 0)
        terms = (pairs, sums, 1), (pairs, columns, -1), (later, sums[later - 1], -1)
        self.rows(len(point), *terms, lower=0, upper=0)
        return sums

    def solve(
        self,
        seconds: float,
        *,
        start: Floats | None = None,
        on_values: Callable[[Floats], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
        should_stop: Callable[[], bool] = lambda: False,
        options: dict[str, Any] | None = None,
    ) -> Outcome:
        """Solve. `start` must give every variable: a partial one makes HiGHS report false bounds.

        The callbacks run on another thread, and never after this method has returned.
        """
        deadline = time.perf_counter() + seconds
        no_bound = math.inf if self.maximise else -math.inf
        if seconds <= 0:
            return Outcome("stopped", None, no_bound)
        highs, has_integers = self._load(options or {})
        highs.setOptionValue("time_limit", min(max(deadline - time.perf_counter(), 1e-3), 1e9))
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = start.tolist()
            highs.setSolution(solution)
        watch = _Watch(no_bound, on_values, on_bound, should_stop)
        highs.cbMipImprovingSolution += watch.improved
        highs.cbMipInterrupt += lambda _: setattr(self, "polls", self.polls + 1)
        highs.cbMipInterrupt += watch.polled
        if not has_integers:
            highs.cbIpmInterrupt += watch.interrupt_if_asked
        if not watch.wait_for(highs, deadline):
            return Outcome("stopped", watch.values, watch.bound)
        return _outcome(highs, has_integers, no_bound)

    def _load(self, options: dict[str, Any]) -> tuple[Any, bool]:
        cost, lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._rows, strict=True))
        row, column, coefficient = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_array(
            (coefficient.astype(np.float64), (row, column)), (self.row_count, self.column_count)
        )
        matrix.eliminate_zeros()
        highs = new_highs({"mip_rel_gap": PROOF_GAP / 2, "mip_abs_gap": 0.0} | options)
        sense = highspy.ObjSense.kMaximize if self.maximise else highspy.ObjSense.kMinimize
        status = highs.passModel(
            *(self.column_count, self.row_count, matrix.nnz),
            *(int(highspy.MatrixFormat.kColwise), int(sense), 0.0),
            *(cost, lower, upper, row_lower, row_upper),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            integer.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise ValueError("HiGHS refused the model")
        return highs, bool(integer.any())


def new_highs(options: dict[str, Any]) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in ({"output_flag": False, "threads": 1} | options).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refused the option {name} = {value!r}")
    return highs


@dataclass
class _Watch:
    """Relays HiGHS's progress to the caller and the caller's Stop to HiGHS."""

    bound: float
    on_values: Callable[[Floats], object] | None
    on_bound: Callable[[float], object] | None
    should_stop: Callable[[], bool]
    values: Floats | None = None
    abandoned: bool = False
    error: BaseException | None = None

    def __post_init__(self) -> None:
        self._lock = threading.Lock()

    def improved(self, event: Any) -> None:
        with self._lock:
            self.values = np.array(event.data_out.mip_solution)
            if self.on_values and not self.abandoned:
                self.on_values(self.values)

    def polled(self, event: Any) -> None:
        with self._lock:
            bound = event.data_out.mip_dual_bound
            if math.isfinite(bound) and bound != self.bound and not self.abandoned:
                self.bound = bound
                if self.on_bound:
                    self.on_bound(bound)
        self.interrupt_if_asked(event)

    def interrupt_if_asked(self, event: Any) -> None:
        if self.abandoned or self.should_stop():
            event.interrupt()

    def wait_for(self, highs: Any, deadline: float) -> bool:
        """Run HiGHS; False if it had to be left behind."""

        def work() -> None:
            try:
                highs.run()
            except BaseException as error:
                self.error = error

        # Not a daemon: Python crashes if it shuts down under a running HiGHS.
        thread = threading.Thread(target=work, name=_THREAD_NAME, daemon=False)
        thread.start()
        try:
            while thread.is_alive() and time.perf_counter() < deadline + _GRACE_SECONDS:
                if self.should_stop():
                    deadline = min(deadline, time.perf_counter())
                thread.join(0.05)
        finally:
            with self._lock:
                self.abandoned = thread.is_alive()
        if self.error:
            raise self.error
        return not self.abandoned


def still_winding_down() -> bool:
    """Whether an abandoned solve is running, which a normal exit would wait for."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def _outcome(highs: Any, has_integers: bool, no_bound: float) -> Outcome:
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Outcome("infeasible", None, no_bound)
    feasible = info.primal_solution_status == int(highspy.kSolutionStatusFeasible)
    values = np.array(solution.col_value) if feasible else None
    if status != highspy.HighsModelStatus.kOptimal:
        ran_out = status.name in ("kTimeLimit", "kInterrupt", "kSolutionLimit")
        bound = info.mip_dual_bound if has_integers and ran_out else no_bound
        return Outcome("stopped", values, bound if math.isfinite(bound) else no_bound)
    bound = info.mip_dual_bound if has_integers else info.objective_function_value
    return Outcome("optimal", values, bound)


def _spread(value: ArrayLike, count: int) -> Floats:
    return np.broadcast_to(np.asarray(value, dtype=np.float64), count)
