"""A plan's cases, judged in the background."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from planner.analysis.sensitivity.cases import Margins, Variation, variations
from planner.analysis.sensitivity.judging import SOLVES_IN_A_CASE, Judgement, judged
from planner.analysis.sensitivity.result import Sensitivity
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.jobs.batch import IN_THIS_PROCESS, SolveFailedError, Solvers
from planner.language import Message, msg
from planner.models.problem import Problem


class Judging:
    def __init__(
        self, problem: Problem, plan: Plan, margins: Margins, solvers: Solvers = IN_THIS_PROCESS
    ) -> None:
        self.problem, self.plan, self.solvers = problem, plan, solvers
        self._stop = threading.Event()
        self._solved = dict.fromkeys(variations(problem, margins), 0)
        threads = ThreadPoolExecutor(solvers.at_once)
        self._tasks = [threads.submit(self._judge, each) for each in self._solved]
        threads.shutdown(wait=False)

    @property
    def progress(self) -> tuple[float, Message]:
        done, cases = sum(task.done() for task in self._tasks), len(self._tasks)
        words = msg(
            "Judging the plan in other cases: {done:d} of {total:d}", done=done, total=cases
        )
        return sum(self._solved.values()) / ((SOLVES_IN_A_CASE + 1) * cases or 1), words

    @property
    def succeeded(self) -> bool:
        return all(task.done() and task.exception() is None for task in self._tasks)

    def wait(self, seconds: float = 0) -> bool:
        """Whether it has ended."""
        return not wait(self._tasks, seconds).not_done

    def stop(self) -> None:
        self._stop.set()

    def result(
        self, watch: Callable[[float, Message], object] = lambda *_: 0
    ) -> Sensitivity | None:
        """It waits, and reports meanwhile. None if there are no cases. A solve may have failed."""
        while not self.wait(0.2):
            watch(*self.progress)
        cases = tuple(task.result() for task in self._tasks)
        return Sensitivity(self.plan, cases) if cases else None

    def _judge(self, variation: Variation) -> Judgement:
        def solve(question: Problem, start: Layout | None) -> Plan:
            answer = (
                None if self._stop.is_set() else self.solvers.solve(question, self._stop, start)
            )
            if answer is None or self._stop.is_set():
                raise SolveFailedError(msg("Stopped."))
            self._solved[variation] = min(self._solved[variation] + 1, SOLVES_IN_A_CASE)
            return answer

        found = judged(self.problem, self.plan, variation, solve)
        self._solved[variation] = SOLVES_IN_A_CASE + 1
        return found
