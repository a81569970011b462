"""Running a page without a browser."""

import re

from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.element_tree import Widget

from planner.ui.page import PAGES
from tests.support import ROOT


def visit(workspace, title, state=None):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    for key, value in {"workspace": workspace, **(state or {})}.items():
        app.session_state[key] = value
    return checked(app.switch_page(PAGES[title]))


def checked(app):
    app = app.run()
    assert not app.exception
    return app


def field(app, label):
    """The widget that has this label, or this key."""
    widgets = [each for each in (*app.main, *app.sidebar) if isinstance(each, Widget)]
    return next(each for each in widgets if label in (getattr(each, "label", ""), each.key))


def type_in(app, values):
    for label, value in values.items():
        checked(field(app, label).set_value(value))
    return app


def ask(app, kind):
    """Turn to a question, whether it is offered first or among the others."""
    if others := [button for button in app.button if button.key == f"ask-{kind}"]:
        return checked(others[0].click())
    return type_in(app, {"Question": kind})


def shown(*kinds):
    return re.sub(r"[\\\u2060]", "", " ".join(part.value for kind in kinds for part in kind))


def words(app):
    return shown(app.markdown)


def markup(app):
    return "".join(part.proto.body for part in app.get("html"))


def at_rest(app):
    """The page, once every solve that it starts has ended."""
    workspace = app.session_state["workspace"]
    for _ in range(10):
        jobs = [workspace.job, *(last.result for last in workspace.pages.side_jobs.values())]
        running = [job for job in jobs if job and not job.done]
        assert all(job.wait(200) for job in running)
        if not checked(app).get("progress") and not running:
            return app
    raise AssertionError("The page keeps starting solves.")


def press(app, label):
    return at_rest(checked(field(app, label).click()))


def figure(app, key):
    exact = re.search(rf'data-figure="{key}".*?class="qm-value" title="([\d,.]+)', markup(app))
    return float(exact[1].replace(",", ""))


def sweeping(workspace):
    """AppTest keeps a tab open for one run only."""
    page = visit(workspace, "Trade-offs", {"trade-offs": "Sweep any setting"})
    page.session_state["trade-offs"] = "Sweep any setting"
    return page
