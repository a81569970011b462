"""Every export of a plan. For a large one, a second process starts from the end of the list."""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Generator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from planner.jobs.memory import tune_memory
from planner.jobs.pickling import dump
from planner.jobs.pool import worker_environment
from planner.language import language, speaking
from planner.views.exports import Bundle, Format, formats

POINTS_WORTH_A_PROCESS = 10_000
_REQUEST = "bundle.pickle"


def in_building_order(bundle: Bundle) -> list[Format]:
    """So that one process loads the drawing libraries and the other those for GIS."""
    groups = ["Report", "Pictures", "Tables", "GIS", "Districts"]
    return sorted(formats(bundle), key=lambda each: groups.index(each.group))


def build_all(bundle: Bundle) -> Generator[bytes, None, None]:
    """In building order. What the other process has not made, for any reason, is made here."""
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        if len(bundle.problem.points) >= POINTS_WORTH_A_PROCESS:
            # A copy has none of the bundle's cached drawings.
            with (folder / _REQUEST).open("wb") as file:
                dump(replace(bundle), file)
            command = [sys.executable, "-P", "-m", __name__, str(folder), language().code]
            # Its own temporary files go with the folder, even if it is killed.
            environment = worker_environment() | {"TMPDIR": str(folder)}
            helper = cleanup.enter_context(subprocess.Popen(command, env=environment))
            cleanup.callback(helper.kill)
        for each in in_building_order(bundle):
            made = folder / each.file_name
            yield made.read_bytes() if made.exists() else each.build(bundle)


def build_from_the_end(folder: Path) -> None:
    bundle = pickle.loads((folder / _REQUEST).read_bytes())
    for each in reversed(in_building_order(bundle)):
        unfinished = folder / "unfinished"
        unfinished.write_bytes(each.build(bundle))
        unfinished.replace(folder / each.file_name)


if __name__ == "__main__":
    tune_memory()
    with speaking(sys.argv[2]):
        build_from_the_end(Path(sys.argv[1]))
