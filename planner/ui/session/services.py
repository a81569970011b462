"""What all browser tabs share. None is in Streamlit's cache, which any connection may clear."""

import threading
from collections.abc import Callable
from functools import cache
from typing import ParamSpec, TypeVar

from planner.jobs.pool import Pool
from planner.scenario.models import KINDS
from planner.store.database import Database
from planner.system.folders import user_folder

Given = ParamSpec("Given")
Made = TypeVar("Made")


def shared(make: Callable[Given, Made]) -> Callable[Given, Made]:
    """Made once in the process, even if two tabs ask at the same moment."""
    remembered, lock = cache(make), threading.Lock()

    def get(*arguments: Given.args, **keywords: Given.kwargs) -> Made:
        with lock:
            return remembered(*arguments, **keywords)  # type: ignore[arg-type]

    return get


_database = shared(Database)


def database() -> Database:
    return _database(user_folder())


@shared
def pool() -> Pool:
    """The first call starts the workers, which compile while the planner reads the first page."""
    return Pool(warm=KINDS)
