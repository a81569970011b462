"""The wheel, installed where no checkout can help it."""

import json
import os
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from tests.support import ROOT

OUTSIDE_THE_CHECKOUT = """
import json, planner
from streamlit.testing.v1 import AppTest
from planner.language import speaking, tr
from planner.system.folders import app_folder
home = AppTest.from_file(str(app_folder() / "app.py"), default_timeout=120).run()
example = planner.load_scenario(app_folder() / "data" / "san-francisco" / "max-cover.toml")
plan = planner.solve(example.changed({"solve.method": "paper"}))
with speaking("fr"):
    french = tr("Home")
print(json.dumps({
    "french": french,
    "package": planner.__file__, "errors": len(home.exception), "centres": len(plan.sites),
    "cards": sum(button.label == "Open the example" for button in home.button),
    "files": [str(f.relative_to(app_folder().parent)) for f in app_folder().parent.rglob("*")],
}))
"""


def test_the_wheel_brings_its_pages_examples_and_assets(tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index"]
    subprocess.run([*pip, "--no-build-isolation", "--target", tmp_path / "site", ROOT], check=True)
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    command = [sys.executable, "-c", OUTSIDE_THE_CHECKOUT]
    found = json.loads(
        subprocess.run(
            command, cwd=tmp_path, env=environment, check=True, stdout=subprocess.PIPE
        ).stdout
    )
    assert found["package"].startswith(str(tmp_path))
    assert (found["errors"], found["centres"], found["french"]) == (0, 6, "Accueil")
    assert found["cards"] == len(list((ROOT / "data").glob("*/*.toml")))
    names = {os.path.split(file)[1] for file in found["files"]}
    assert names >= {
        "config.toml",
        "leaflet.js",
        "reader.js",
        "report.typ",
        "style.css",
        *(page.name for page in (ROOT / "pages").glob("*.py")),
    }


def test_the_pins_satisfy_the_declared_dependencies():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = dict(line.split(";")[0].split("==") for line in lines if not line.startswith("#"))
    for declared in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        requirement = Requirement(declared)
        assert pins[requirement.name] in requirement.specifier


@pytest.mark.parametrize(
    ("setting", "value"), [("server.address", "127.0.0.1"), ("browser.gatherUsageStats", False)]
)
def test_plain_streamlit_run_is_private_too(setting, value):
    script = f"import streamlit; print(streamlit.get_option({setting!r}))"
    assert subprocess.check_output(
        [sys.executable, "-c", script], cwd=ROOT, text=True
    ).strip() == str(value)
