"""Running a page without a browser."""

from streamlit.testing.v1 import AppTest

from planner.ui.page import PAGES
from tests.support import ROOT


def visit(workspace, title):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.session_state["workspace"] = workspace
    return checked(app.switch_page(PAGES[title]))


def checked(app):
    app = app.run()
    assert not app.exception
    return app


def words(app):
    return " ".join(part.value for part in app.markdown).replace("\\", "").replace("\u2060", "")
