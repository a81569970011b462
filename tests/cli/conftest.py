import sys

import pytest

from planner.cli import main


@pytest.fixture
def queuemap(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["queuemap", *map(str, arguments)])
        monkeypatch.setattr("planner.solvers.highs.still_winding_down", lambda: False)
        with pytest.raises(SystemExit) as leaving:
            main()
        return leaving.value.code, *capsys.readouterr()

    return run
