"""Starting and watching a batch of solves from a page."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from planner.core.layout import Layout
from planner.jobs.batch import Batch, on_pool
from planner.language import msg, plural, say, tr
from planner.scenario import Scenario
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain


def batch_for(
    workspace: Workspace,
    key: str,
    scenario: Scenario,
    cells: Sequence[dict[str, Any]],
    *,
    start: bool,
    known: Sequence[Layout] | None = None,
) -> Batch | None:
    """The tab's batch for exactly these questions. Asking other ones stops the batch before."""
    batch = workspace.pages.batches.get(key)
    same = batch is not None and (batch.scenario, batch.cells) == (scenario, cells)
    same = same and batch is not None and list(batch.known or ()) == list(known or ())
    if batch and not same:
        batch.stop()
        del workspace.pages.batches[key]
        batch = None
    if start and batch is None:
        solvers = on_pool(workspace.pool, workspace.tab)
        batch = Batch(scenario, cells, solvers, workspace.database, known)
        workspace.pages.batches[key] = batch
    return batch


def batch_progress(workspace: Workspace, key: str, batch: Batch) -> None:
    done, total = len(batch.outcomes), len(batch.cells)
    failed = any(outcome.status == "failed" for outcome in batch.outcomes.values())
    with st.container(horizontal=True, vertical_alignment="center", key=f"progress-{key}"):
        if batch.running:
            st.progress(
                done / total,
                say(
                    plural(
                        "{done:d} of {n:d} plan solved",
                        "{done:d} of {n:d} plans solved",
                        total,
                        done=done,
                    )
                ),
            )
            st.button(tr("Stop"), key=f"stop-{key}", on_click=batch.stop)
        elif done < total or failed:
            tried = msg(
                "{done:d} of {total:d} plans were tried. Those that are done are kept.",
                done=done,
                total=total,
            )
            st.caption(say(tried))
            if st.button(tr("Resume"), key=f"resume-{key}"):
                del workspace.pages.batches[key]
                batch_for(
                    workspace, key, batch.scenario, batch.cells, start=True, known=batch.known
                )
                st.rerun()
        else:
            st.caption(say(plural("The plan is done.", "All {n:d} plans are done.", total)))
    if batch.why_unsaved:
        st.warning(plain(batch.why_unsaved))
