"""Only the registry, the settings classes and the forms name a model."""

import ast

from planner.scenario.models import KINDS, SETTINGS, Covering
from tests.support import ROOT

NAMES = {*KINDS, Covering.__name__, *(settings.__name__ for settings in SETTINGS.values())}
FOLDERS = {"covering", *(kind.replace("-", "_") for kind in KINDS)}
MAY_NAME = (
    *(f"planner/models/{folder}/" for folder in FOLDERS),
    "planner/models/__init__.py",
    "planner/models/vehicles.py",
    "planner/scenario/",
    "planner/ui/plan/forms/",
    # The Data page's form for a first question.
    "planner/ui/data/starter.py",
)


def models_named(source):
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            found |= {alias.name for alias in node.names} & NAMES
            if (node.module or "").startswith("planner.models"):
                found |= {*node.module.split("."), *(each.name for each in node.names)} & FOLDERS
        # A column or a figure may be called "availability"; a comparison with a kind may not.
        elif isinstance(node, ast.Compare):
            found |= {
                each.value for each in ast.walk(node) if isinstance(each, ast.Constant)
            } & NAMES
    return found


def test_the_check_sees_each_way_of_naming_a_model():
    assert models_named("from planner.scenario.models import Elastic") == {"Elastic"}
    assert models_named("from planner.models.least_cost.levels import x") == {"least_cost"}
    assert models_named("kind in ('mobile-unit', 'other')") == {"mobile-unit"}


def test_the_rest_of_the_package_asks_through_model():
    files = [ROOT / "app.py", *(ROOT / "pages").glob("*.py"), *(ROOT / "planner").rglob("*.py")]
    named = {
        name: found
        for file in files
        if not (name := file.relative_to(ROOT).as_posix()).startswith(MAY_NAME)
        and (found := models_named(file.read_text("utf-8")))
    }
    assert named == {}
