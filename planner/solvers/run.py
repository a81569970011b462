"""One solve in progress: its clock, its best checked plan and its bound."""

import copy
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from planner.core.layout import PROOF_GAP, Layout, Score, relative_gap

if TYPE_CHECKING:
    from planner.language import Message

_SAME_OBJECTIVE = 1e-10


@dataclass(eq=False)
class Run:
    """Solvers offer layouts and bounds to a run, from any thread, and ask it when to stop."""

    evaluate: Callable[[Layout], Score]
    maximise: bool
    seconds: float
    method: str = "auto"
    seed: int = 0
    # When set, searches make this many moves and pay no heed to the clock, so that they repeat.
    iterations: int | None = None
    # The previous plan. It may break today's rules; start from it, and prefer it on ties.
    start: Layout | None = None
    # The best that today's network can do: a plan to add to, and the people whom it leaves out.
    today: Layout | None = None
    on_change: Callable[[], None] = lambda: None
    stop: threading.Event = field(default_factory=threading.Event)
    # Whether only the objective is wanted, so that ties need not be broken.
    roughly: bool = False

    best: Layout | None = field(default=None, init=False)
    objective: float | None = field(default=None, init=False)
    bound: float = field(init=False)
    reason: "Message | None" = field(default=None, init=False)
    # What would help, if the time runs out with no plan.
    advice: "Message | None" = field(default=None, init=False)
    notes: "list[Message]" = field(default_factory=list, init=False)
    # Whether the time ran out before people were sent to the nearest centres that can take them.
    long_trips: bool = field(default=False, init=False)
    # The share by which the latter half of the search bettered the plan; None with no search.
    late_gain: float | None = field(default=None, init=False)
    # Where the highest floor for districts is sought, no plan has one above this.
    floor_bound: float | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.bound = math.inf if self.maximise else -math.inf
        self._began = time.perf_counter()
        self._lock = threading.RLock()
        self._branch: Run | None = None

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    @property
    def remaining(self) -> float:
        """Seconds left: 0 after Stop, and endless under a limit in iterations."""
        if self.stop.is_set():
            return 0.0
        return math.inf if self.iterations else max(self.seconds - self.elapsed, 0.0)

    @property
    def proved(self) -> bool:
        return self.objective is not None and relative_gap(self.objective, self.bound) <= PROOF_GAP

    @property
    def over(self) -> bool:
        """Whether there is nothing left to do, or no time left to do it."""
        return self.proved or self.reason is not None or self.remaining <= 0

    def standing(self) -> tuple[Layout | None, float | None, float]:
        """The best layout, its objective and the bound, all of one moment."""
        with self._lock:
            sign, runs = 1 if self.maximise else -1, (self, self._branch or self)
            ahead = max(runs, key=lambda run: (run.best is not None, sign * (run.objective or 0)))
            return ahead.best, ahead.objective, sign * min(sign * run.bound for run in runs)

    def branch(self) -> "Run":
        """A copy on the same clock, whose progress shows in `standing` alone until `join`."""
        self._branch = copy.copy(self)
        return self._branch

    def join(self, winner: "Run | None") -> None:
        """Go on with the winner's plan and bound or, if there is none, with the best of each."""
        with self._lock:
            kept = (winner.best, winner.objective, winner.bound) if winner else self.standing()
            (self.best, self.objective, self.bound), self._branch = kept, None

    def offer(self, layout: Layout, *, on_tie: bool = False) -> bool:
        """Check a layout against the inputs, and keep it if it is valid and the best so far."""
        score = self.evaluate(layout)
        if score.violations:
            return False
        with self._lock:
            if self.objective is not None:
                gain = (score.objective - self.objective) * (1 if self.maximise else -1)
                noise = _SAME_OBJECTIVE * max(abs(self.objective), 1e-3)
                if gain < -noise or (gain <= noise and not on_tie):
                    return False
            self.best, self.objective = layout, score.objective
            self.on_change()
        return True

    def show(self, layout: Layout) -> None:
        """Take a layout as the best, whatever its objective: it is better by a prior aim."""
        with self._lock:
            if layout is not self.best:
                self.best, self.objective = layout, self.evaluate(layout).objective
                self.on_change()

    def restart(self, evaluate: Callable[[Layout], Score]) -> None:
        """Go on under stricter rules, which the best plan so far may break."""
        with self._lock:
            self.evaluate, self.best, self.objective = evaluate, None, None

    def tighten(self, bound: float) -> None:
        """Record a bound that holds for the optimum of the whole problem."""
        with self._lock:
            if bound < self.bound if self.maximise else bound > self.bound:
                self.bound = float(bound)
                self.on_change()

    def impossible(self, reason: "Message") -> None:
        """Record that no plan exists: why, and the smallest change that would work."""
        self.reason = reason
