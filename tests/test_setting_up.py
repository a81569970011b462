"""run.py and the launchers, with a stand-in for pip."""

import hashlib
import os
import re
import shutil
import subprocess

import pytest

import run
from planner.system import windows
from tests.support import ROOT

NO_WHEEL = "ERROR: No matching distribution found for numba==0.68.1"
OFFLINE = "WARNING: Retrying (Retry(total=1)) after NewConnectionError\n" + NO_WHEEL


@pytest.fixture
def pip(tmp_path, monkeypatch):
    """Answers each call with the next log; an empty one is success."""
    calls, logs = [], []

    class Pip:
        def __init__(self, command, **_):
            calls.append(command)
            log = logs.pop(0)
            self.returncode = int(bool(log))
            self.stdout = [log or "Collecting numpy==2\n", "Installing collected packages: a\n"]

        def __enter__(self):
            return self

        def __exit__(self, *_):
            return None

    monkeypatch.setattr(run.subprocess, "Popen", Pip)
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    return calls, logs


def test_without_wheels_for_the_pins_the_ranges_are_tried_and_nothing_is_built(pip, capsys):
    calls, logs = pip
    logs += [NO_WHEEL, ""]
    run.install("requirements.txt")
    run.install("requirements.txt")
    assert len(calls) == 2 and all("--only-binary=:all:" in call for call in calls)
    assert "-r" in calls[0] and any(word.startswith("numba>=") for word in calls[1])
    assert re.search(r"1 of about \d+: numpy", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("failures", "said"),
    [([OFFLINE], "needs the internet"), ([NO_WHEEL] * 2, r"no ready-made numba .* Get Python 3")],
)
def test_a_failure_is_put_down_to_its_cause(pip, failures, said):
    pip[1].extend(failures)
    with pytest.raises(SystemExit, match=said):
        run.install("requirements.txt")


@pytest.mark.parametrize(
    ("system", "version", "python", "said"),
    [
        ("win-amd64", (), (3, 15), None),
        ("win-amd64", (), (3, 16), None),
        ("win-amd64", (), (3, 9), "3.11 or newer"),
        ("win32", (), (3, 13), "64-bit"),
        ("win-arm64", (), (3, 13), "also on an Arm computer"),
        ("macosx-x86_64", (13, 2), (3, 13), None),
        ("macosx-x86_64", (15, 0), (3, 15), "Get Python 3.13"),
        ("macosx-arm64", (13, 6), (3, 13), "macOS 14 or later"),
    ],
)
def test_a_system_without_wheels_is_told_at_once(system, version, python, said):
    reason = run.obstacle(system, version, python)
    assert reason is None if said is None else said in reason


def test_a_mac_that_says_10_16_is_asked_again(monkeypatch):
    monkeypatch.setattr(run.sysconfig, "get_platform", lambda: "macosx-10.15-x86_64")
    monkeypatch.setattr(run.platform, "mac_ver", lambda: ("10.16", (), ""))
    monkeypatch.setattr(
        run.subprocess,
        "check_output",
        lambda *_, env, text: "14.5\n" if env["SYSTEM_VERSION_COMPAT"] == "0" else "10.16\n",
    )
    assert run.this_system()[1] == (14, 5)


def test_the_readme_names_the_systems_that_are_checked():
    rows = re.findall(r"\| (.+?) \| 3.11 to 3.(\d+) \|", (ROOT / "README.md").read_text("utf-8"))
    assert rows == [(system.name, str(system.newest_python)) for system in run.SYSTEMS.values()]


def test_compiling_is_done_once_and_again_after_an_update(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(run, "call", lambda module: calls.append(module) or 0)
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    run.compile_solvers()
    run.compile_solvers()
    (tmp_path / "compiled").write_text(hashlib.sha256(b"an older version").hexdigest())
    run.compile_solvers()
    assert calls == ["planner.jobs.compiling"] * 2


@pytest.mark.skipif(os.name == "nt", reason="a shell script")
def test_the_launchers_start_run_py_from_their_own_folder(tmp_path):
    launcher = tmp_path / "with space" / "start"
    launcher.parent.mkdir()
    launcher.write_bytes((ROOT / "Start QueueMap.command").read_bytes())
    python = tmp_path / "python3"
    python.write_text('#!/bin/sh\necho "$PWD $1"')
    python.chmod(0o755)
    # Like Apple's stand-in, this is found first and does not run.
    (tmp_path / "python3.13").write_text("#!/bin/sh\nexit 1")
    (tmp_path / "python3.13").chmod(0o755)
    (tmp_path / "dirname").symlink_to(shutil.which("dirname"))
    said = subprocess.check_output(["/bin/sh", launcher], env={"PATH": str(tmp_path)}, text=True)
    assert said.strip() == f"{launcher.parent} run.py"
    assert os.access(ROOT / "Start QueueMap.command", os.X_OK)
    batch = (ROOT / "Start QueueMap.bat").read_bytes()
    assert batch.count(b"\n") == batch.count(b"\r\n") and batch.endswith(b"==0 pause\r\n")


def test_windows_is_shown_where_the_cpp_runtime_is(tmp_path, monkeypatch):
    about = tmp_path / "Lib" / "msvc_runtime-14.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Name: msvc_runtime\nVersion: 14\n")
    (about / "RECORD").write_text("../msvcp140.dll,,\n../other.dll,,\n")
    (tmp_path / "msvcp140.dll").touch()
    added = []
    monkeypatch.syspath_prepend(about.parent)
    monkeypatch.setattr(os, "add_dll_directory", added.append, raising=False)
    windows.find_cpp_runtime()
    assert added == [str(tmp_path.resolve())]
