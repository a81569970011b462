"""The examples in the docs run as written, and their links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from planner import solve
from tests.support import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "planner/solvers/README.md",
    *sorted((ROOT / "docs").rglob("*.md")),
]


def blocks(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        )
    ]


@pytest.fixture
def project(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    return tmp_path


def run(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(project, code):
    run(project, "-c", code)


@pytest.mark.parametrize(
    "code", [each for each in blocks("sh") if each.values[0].startswith("queuemap")]
)
def test_commands_run(project, code, queuemap, monkeypatch):
    monkeypatch.chdir(project)
    for line in code.splitlines():
        status, output, errors = queuemap(*shlex.split(line)[1:])
        assert status == 0 and output, errors


@pytest.mark.parametrize("code", [each for each in blocks("toml") if "[model]" in each.values[0]])
def test_scenarios_solve(project, code):
    (project / "example.toml").write_text(code, "utf-8")
    assert solve(project / "example.toml").objective


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
            ]
