"""The cache of compiled kernels, and the first plan on a computer that has none."""

import builtins
import importlib
import json
import os
import subprocess
import sys

import pytest
from numba.core.caching import FunctionCache

from planner import load_scenario, solve
from planner.planning.preparing import prepare
from planner.planning.solving import has_stopgap, stopgap_plan
from planner.system import kernel_cache
from planner.system.kernel_cache import NotCompiledError, cached_only
from tests.support import CASES, ROOT

KERNEL = """from planner.system.compiled import compiled
from planner.step import STEP

@compiled
def next_after(n):
    return n + STEP
"""


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """Loads, as a new process would, a kernel that takes a constant from another file."""
    (tmp_path / "kernel.py").write_text(KERNEL)
    monkeypatch.setattr(kernel_cache, "_PACKAGE", tmp_path)
    monkeypatch.setattr("planner.__path__", [*sys.modules["planner"].__path__, str(tmp_path)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(step):
        (tmp_path / "step.py").write_text(f"STEP = {step}")
        kernel_cache._source.cache_clear()
        for name in ("planner.kernel", "planner.step"):
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("planner.kernel").next_after

    yield load
    kernel_cache._source.cache_clear()


def test_a_change_in_another_file_is_noticed(kernel):
    assert kernel(1)(5) == 6
    with cached_only():
        assert kernel(1)(5) == 6
        with pytest.raises(NotCompiledError):
            kernel(2)(5)
    assert kernel(2)(5) == 7


@pytest.mark.parametrize(
    "change",
    [
        lambda patch: patch.delattr("numba.core.caching.CacheImpl._locator_classes"),
        lambda patch: patch.setattr("numba.core.caching.IndexDataCacheFile.load", _with_option),
    ],
    ids=["a member is gone", "a method has other arguments"],
)
def test_the_plain_cache_takes_over_if_numba_changes(kernel, tmp_path, monkeypatch, change):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "plain"))
    monkeypatch.delitem(sys.modules, "planner.system.sealed_cache", raising=False)
    import_module = builtins.__import__

    def importing(name, *rest, **options):
        """numba's own cache needs its members, so only our subclasses see them changed."""
        with pytest.MonkeyPatch.context() as patch:
            if name == "planner.system.sealed_cache":
                change(patch)
            return import_module(name, *rest, **options)

    monkeypatch.setattr(builtins, "__import__", importing)
    assert type(kernel(1)._cache) is FunctionCache
    assert kernel(1)(5) == 6
    with cached_only():
        assert kernel(1)(5) == 6
        with pytest.raises(NotCompiledError):
            kernel(2)(5)
    assert kernel(2)(5) == 7


def _with_option(self, key, option):
    raise NotImplementedError


def test_the_installed_numba_takes_the_sealed_cache(kernel):
    assert type(kernel(1)._cache) is not FunctionCache


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda b: b[:-400] + bytes(200) + b[-200:]])
def test_a_damaged_cache_is_rebuilt(kernel, tmp_path, ending, damage):
    kernel(1)(5)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert kernel(1)(5) == 6
    with cached_only():
        assert kernel(1)(5) == 6


def test_the_cache_finds_somewhere_to_write(kernel, tmp_path, monkeypatch):
    for blocked in ("__pycache__", "home"):
        (tmp_path / blocked).write_text("not a folder")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert kernel(1)(5) == 6
    with cached_only():
        assert kernel(1)(5) == 6


@pytest.mark.parametrize(
    "file", sorted((CASES / "small").glob("max-cover*.toml")), ids=lambda f: f.stem
)
def test_the_stopgap_finds_the_searchs_optimum(file):
    problem = prepare(load_scenario(file))
    assert has_stopgap(problem) != problem.existing.any()
    plan = stopgap_plan(problem)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(solve(file).objective))


def test_a_first_plan_does_not_wait_for_the_compiler(tmp_path):
    # As if the compiler were at work already, so that this test starts none.
    (tmp_path / "compiling").touch()
    cold = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "QUEUEMAP_HOME": str(tmp_path)}
    command = [
        sys.executable,
        "-m",
        "planner",
        "solve",
        "data/san-francisco/max-cover.toml",
        "--json",
    ]
    result = json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | cold))
    assert len(result["sites"]) == 6 and result["bound"] >= result["objective"] > 0
    assert len(list(tmp_path.rglob("*.nbi"))) == 1
