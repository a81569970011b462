"""Runs a benchmark several times, each in a fresh process, and gives each figure's median."""

import os
import re
import subprocess
import sys
import tempfile

from benchmarks.harness import BASELINES_VARIABLE

_FIGURE = re.compile(r"([+-]?\d[\d,]*(?:\.\d+)?(?:e[+-]\d+)?)")


def median_report(name: str, runs: int) -> str:
    with tempfile.TemporaryDirectory() as baselines:
        command = [sys.executable, "-m", "benchmarks", name]
        environment = os.environ | {BASELINES_VARIABLE: baselines}
        reports = [
            subprocess.check_output(command, env=environment, text=True) for _ in range(runs)
        ]
    return merged(reports)


def merged(reports: list[str]) -> str:
    lines = zip(*(report.splitlines() for report in reports), strict=True)
    return "\n".join(
        "|".join(map(_median, zip(*(line.split("|") for line in alike), strict=True)))
        for alike in lines
    )


def _median(cells: tuple[str, ...]) -> str:
    """Cells that differ in their words, such as "proved" and "0.1%", are all shown."""
    parts = [_FIGURE.split(cell) for cell in cells]
    if any(each[::2] != parts[0][::2] for each in parts):
        return "/".join(cells)
    return "".join(
        sorted(same, key=lambda text: float(text.replace(",", "")) if k % 2 else 0)[len(same) // 2]
        for k, same in enumerate(zip(*parts, strict=True))
    )
