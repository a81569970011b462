"""Shared code asks through `Model` and typed settings, and never by a model's name or a key."""

import ast
import re
from typing import get_args

from planner.language.template import sources
from planner.scenario import Scenario
from planner.scenario.labels import LABELS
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
    named = {
        name: found
        for file in sources()
        if not (name := file.relative_to(ROOT).as_posix()).startswith(MAY_NAME)
        and (found := models_named(file.read_text("utf-8")))
    }
    assert named == {}


def probes(source):
    """Ways of reading a setting that mypy cannot check, so that a misspelt key would give None."""
    found = []
    for node in ast.walk(ast.parse(source)):
        if not isinstance(node, ast.Call):
            continue
        name, given = ast.unparse(node.func), [ast.unparse(each) for each in node.args]
        by_path = name.endswith(".value") and isinstance(node.args[0], ast.Constant | ast.JoinedStr)
        by_name = name in ("hasattr", "getattr") and re.search("model|scenario|setting", given[0])
        found += [ast.unparse(node)] * bool(by_path or by_name)
    return found


def test_the_check_sees_each_way_of_probing_a_setting():
    for probe in ("s.value('model.x')", "s.value(f'model.{x}')", "hasattr(s.model, 'x')"):
        assert probes(probe) == [probe]
    assert probes("s.value(path), hasattr(stream, 'x')") == []


def test_settings_are_read_as_attributes():
    assert [probe for file in sources() for probe in probes(file.read_text("utf-8"))] == []


def test_every_setting_that_a_message_names_exists():
    tables = {
        name: get_args(f.annotation) or (f.annotation,) for name, f in Scenario.model_fields.items()
    }
    tables["model"] = SETTINGS.values()
    paths = {*tables, *LABELS} | {
        f"{name}.{key}"
        for name, kinds in tables.items()
        for kind in kinds
        for key in getattr(kind, "model_fields", ())
    }
    named = {
        path
        for file in sources()
        for path in re.findall(r'\bsetting\("([\w.]+)"\)', file.read_text("utf-8"))
    }
    assert len(named) > 20
    assert {path for path in named if ".".join(path.split(".")[:2]) not in paths} == set()


def test_only_layouts_and_least_cost_know_of_levels():
    allowed = ("planner/core/", "planner/inputs/", "planner/models/least_cost/", "planner/solvers/")
    knowing = {
        file.relative_to(ROOT).as_posix()
        for file in sources()
        if re.search(r"(layout|before|after|centres)\.levels\b", file.read_text("utf-8"))
    }
    assert knowing and [name for name in knowing if not name.startswith(allowed)] == []


def test_the_top_of_the_package_holds_only_the_way_in():
    loose = {file.name for file in (ROOT / "planner").glob("*.py")}
    assert loose == {"__init__.py", "__main__.py", "api.py"}
