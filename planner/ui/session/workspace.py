"""One browser tab's work: its scenario, plan, history and running solve. Every change is saved."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from planner.core.errors import InputError
from planner.jobs.job import Job
from planner.jobs.pool import Pool
from planner.language import (
    Message,
    msg,
    together,
)
from planner.scenario import Scenario
from planner.scenario.shelf import Shelf
from planner.scenario.starting import assuming
from planner.store.database import Database, Draft
from planner.store.saved import Saved
from planner.ui.session.state import PageState

if TYPE_CHECKING:
    from planner.core.curve import Curve
    from planner.core.layout import Layout
    from planner.core.plan import Plan
    from planner.models.problem import Problem

_UNDO_STEPS = 40
# Of allocations, at about 300 bytes each: some ten plans for a whole country.
_UNDO_ROWS = 600_000


def _rows_in(steps: list[Saved]) -> int:
    plans = {id(step.result): step.result for step in steps if step.result}
    return sum(len(plan["allocation"]) for plan in plans.values())


@dataclass(eq=False)
class Workspace:
    database: Database
    pool: Pool
    guest: bool = False
    # In the address bar, so that a reload finds this work again.
    tab: str = field(default_factory=lambda: secrets.token_urlsafe(9))
    project: int | None = None
    saved: Saved | None = None
    job: Job | None = None
    # The scenario that the job was started for.
    asked: Scenario | None = None
    # The plan before this one, with its problem.
    previous: tuple[Problem, Plan] | None = None
    # A refusal, and a change made on the planner's behalf. Each is told once.
    message: Message | None = None
    notice: Message | None = None
    # The latest trade-off curve, and the scenario that it was drawn for.
    curve: tuple[Scenario, Curve] | None = None
    pages: PageState = field(default_factory=PageState)
    # A guest's own choice of the street map. The host's is kept in the database.
    street_map: bool = False
    session: str = ""
    undo_steps: list[Saved] = field(default_factory=list)
    redo_steps: list[Saved] = field(default_factory=list)
    _shown: tuple[object, tuple[Problem, Plan] | None] = (None, None)
    _lock: threading.RLock = field(default_factory=threading.RLock)

    @property
    def scenario(self) -> Scenario | None:
        """The settings as they are now; None until there is data."""
        return self.saved.scenario if self.saved else None

    @property
    def shelf(self) -> Shelf:
        """Every setting that the planner has had in this project, in use or not."""
        return self.saved.shelf.holding(self.saved.scenario) if self.saved else Shelf()

    @property
    def words(self) -> dict[str, str]:
        return self.saved.words if self.saved else {}

    @property
    def choices(self) -> dict[str, Any]:
        return self.saved.choices if self.saved else {}

    @property
    def stale(self) -> bool:
        """Whether the settings have changed since the plan was made."""
        return bool(self.saved and self.saved.stale)

    @property
    def solving(self) -> bool:
        return self.job is not None and not self.job.done

    @property
    def solving_old_settings(self) -> bool:
        return bool(
            self.solving
            and self.asked
            and self.scenario
            and not self.asked.asks_the_same_as(self.scenario)
        )

    @property
    def plan_key(self) -> object:
        """Changes with the plan on screen, but not when that is only renamed."""
        return self.saved and self.saved.result

    @property
    def history(self) -> list[Saved]:
        """All that this tab can come back to."""
        return [*self.undo_steps, *self.redo_steps, *filter(None, [self.saved])]

    def shown(self) -> tuple[Problem, Plan] | None:
        """The plan on screen, with the problem that it answers, which is older if it is stale."""
        with self._lock:
            saved = self.saved
            if saved is None or saved.result is None:
                return None
            if self._shown[0] is not saved.result:
                self._shown = (saved.result, saved.restored())
            return self._shown[1]

    def keep_file(self, name: str, content: bytes | IO[bytes]) -> Path:
        """Store an upload for good, and return the path for a scenario to name."""
        return self.database.files.keep(name, content)

    def open(self, project: int | None, saved: Saved) -> None:
        """Turn to other work. Within one project that can be undone."""
        with self._lock:
            self._let_go_of_job()
            if project != self.project or project is None:
                self.empty()
            if self.saved:
                # The organisation is the project's. The title and notes are the scenario's.
                shared = {"organisation": self.saved.words.get("organisation", "")}
                words = shared | {key: text for key, text in saved.words.items() if text}
                saved = replace(saved, words=words, choices=self.saved.choices)
            self._note_previous()
            self.project = project
            self._step(saved)

    def empty(self) -> None:
        """Leave the project, which stays as it was saved. Nothing of it remains in the tab."""
        with self._lock:
            self._let_go_of_job()
            self.pages.stop_work()
            self.project = self.saved = self.asked = self.previous = self.curve = None
            self.undo_steps, self.redo_steps, self._shown = [], [], (None, None)
            self.pages = PageState()

    def start_project(self, name: str, scenario: Scenario) -> None:
        """Begin afresh on new data. A guest's work is kept for them but joins no project."""
        scenario = self.database.files.adopt(scenario)
        self.open(None if self.guest else self.database.create_project(name), Saved(scenario))

    def edit(
        self, scenario: Scenario, shelf: Shelf | None = None, *, undoable: bool = True
    ) -> None:
        """Take new settings. The plan stays, marked as stale, unless the demand is other data."""
        with self._lock:
            if self.saved is None or (scenario == self.saved.scenario and shelf is None):
                return
            saved = replace(self.saved, scenario=scenario, shelf=shelf or self.shelf)
            if scenario.demand.file != self.saved.scenario.demand.file:
                self._let_go_of_job()
                self.previous, self.pages.selected = None, None
                saved = replace(saved, solved=None, result=None)
            self._step(saved, undoable=undoable)

    def choose(self, key: str, value: Any) -> None:
        """Keep what was typed on a page that asks about the plan. Undo leaves it alone."""
        with self._lock:
            if self.saved and self.choices.get(key) != value:
                self._store(replace(self.saved, choices=self.choices | {key: value}))

    def write(self, words: dict[str, str]) -> None:
        """Keep the report's words with this scenario, and with the saved one of its name."""
        with self._lock:
            if self.saved is None:
                return
            self._store(replace(self.saved, words=words))
            named = self.database.scenario(self.project, self.saved.scenario.name)
            if named and self.project is not None and not self.guest:
                self.database.save_scenario(self.project, replace(named, words=words))
                # Continue opens whichever was saved last, which has to be the work in hand.
                self._store(self.saved)

    def change(self, changes: dict[str, Any]) -> None:
        """Edit by setting, as `Scenario.changed` does. A refusal becomes the `message`."""
        try:
            if self.scenario:
                self.edit(self.scenario.changed(changes))
        except InputError as error:
            self.message = error.message

    def assume(self, changes: dict[str, Any]) -> None:
        """Edit with starting figures, which are then marked as ours."""
        before = self.scenario
        self.change(changes)
        if before and self.scenario:
            self.edit(assuming(self.scenario, before.settings()), undoable=False)

    def show(self, problem: Problem, plan: Plan) -> None:
        """Take a plan together with the scenario that it answers."""
        with self._lock:
            self._let_go_of_job()
            self._step(self._answered(problem.scenario, problem, plan))

    def solve(
        self,
        problem: Problem,
        *,
        by_way_of: Problem | None = None,
        finish: Callable[[Plan], Plan] = lambda plan: plan,
    ) -> None:
        """Solve in the background from the plan on screen, or solve `by_way_of` and `finish` it."""

        def take(job: Job) -> None:
            with self._lock:
                if job is not self.job or self.saved is None:
                    return
                self.message = job.error
                if job.plan is None:
                    self.message = job.error or msg("Stopped before there was a plan.")
                    return
                try:
                    answered = self._answered(self.saved.scenario, problem, finish(job.plan))
                    # Solving completes the edit that called for it: the two undo together.
                    self._step(answered, undoable=self.saved.result is not None and not self.stale)
                except InputError as error:
                    self.message = error.message

        with self._lock:
            self._let_go_of_job()
            self.asked, posed = problem.scenario, by_way_of or problem
            self.job = self.pool.submit(Job(posed, self._start_for(posed), self.tab, on_done=take))

    def undo(self) -> None:
        self._travel(self.undo_steps, self.redo_steps)

    def redo(self) -> None:
        self._travel(self.redo_steps, self.undo_steps)

    def save_as(self, name: str, notes: str) -> None:
        """Keep the scenario and its plan in the project under a name."""
        with self._lock:
            if self.guest or self.saved is None:
                raise InputError(msg("Only the host can change the saved projects."))
            if self.database.project_name(self.project) is None:
                self.project = self.database.create_project(name)
            assert self.project is not None
            named = self.saved.scenario.changed({"name": name, "notes": notes})
            words, old_name = self.saved.words, self.saved.scenario.name
            if name != old_name and old_name in self.saved_scenarios():
                words = {"organisation": words.get("organisation", "")}
            self._step(replace(self.saved, scenario=named, words=words), undoable=False)
            self._shown = (None, None)
            self.database.save_scenario(self.project, self.saved)

    def saved_scenarios(self) -> list[str]:
        return self.database.scenario_names(self.project)

    def copy(self, *, guest: bool) -> Workspace:
        """The same work for another tab, which goes its own way from here."""
        other = Workspace(self.database, self.pool, guest, project=self.project)
        if self.saved:
            other._step(self.saved)
        return other

    def _start_for(self, problem: Problem) -> Layout | None:
        from planner.planning.restoring import layout_from

        saved = self.saved
        if not (saved and saved.result and saved.result["sites"]):
            return None
        if saved.result["model"] != problem.scenario.model.kind:
            return None
        return layout_from(problem, saved.result)

    def _answered(self, scenario: Scenario, problem: Problem, plan: Plan) -> Saved:
        self._note_previous()
        result = plan.to_store()
        self._shown = (result, (problem, plan))
        saved = self.saved or Saved(scenario)
        solved = problem.scenario
        return replace(saved, scenario=scenario, solved=solved, result=result, shelf=self.shelf)

    def _note_previous(self) -> None:
        result, shown = self._shown
        if self.saved and result is self.saved.result and shown and shown[1].details:
            self.previous = shown

    def _travel(self, source: list[Saved], target: list[Saved]) -> None:
        with self._lock:
            if source and self.saved:
                self._let_go_of_job()
                if source[-1].result is not self.saved.result:
                    self._note_previous()
                target.append(self.saved)
                step = replace(source.pop(), choices=self.saved.choices)
                if step.scenario.name == self.saved.scenario.name:
                    step = replace(step, words=self.saved.words)
                self._store(step)

    def _step(self, saved: Saved, *, undoable: bool = True) -> None:
        if self.saved and undoable:
            self.undo_steps = [*self.undo_steps, self.saved][-_UNDO_STEPS:]
            while len(self.undo_steps) > 1 and _rows_in(self.undo_steps) > _UNDO_ROWS:
                del self.undo_steps[0]
        self.redo_steps = []
        self._store(saved)

    def _store(self, saved: Saved) -> None:
        self.saved = saved
        try:
            self.database.save_draft(self.tab, Draft(self.project, self.guest, saved))
        except InputError as error:
            self.message = together(
                [msg("Your work is on the screen, but is not saved."), error.message]
            )

    def _let_go_of_job(self) -> None:
        job, self.job = self.job, None
        if job and not job.done:
            job.stop()
