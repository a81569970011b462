"""What all browser tabs share: the database and the pool of solvers."""

import streamlit as st

from planner.folders import user_folder
from planner.jobs.pool import Pool
from planner.scenario.models import KINDS
from planner.store.database import Database


@st.cache_resource(show_spinner=False)
def _database(folder: str) -> Database:
    return Database(user_folder())


def database() -> Database:
    return _database(str(user_folder()))


@st.cache_resource(show_spinner=False, on_release=Pool.close)
def pool() -> Pool:
    """The first call starts the workers, which compile while the planner reads the first page."""
    return Pool(warm=KINDS)
