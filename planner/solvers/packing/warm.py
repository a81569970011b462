"""Compiles the packing kernels by running them on two points."""

import numpy as np

from planner.solvers.packing.board import WHOLE, new_board
from planner.solvers.packing.bounds import PriceBound
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.searcher import Searcher


def warm_up() -> None:
    rows, ones = np.arange(2), np.ones(2, dtype=np.int64)
    for split in (False, True):
        packing = Packing(
            *(np.ones(2), rows, rows, np.ones(2), np.ones(2), np.ones((2, 2))),
            *(ones, ones, np.zeros(2, dtype=bool), 1, 1, 0 * ones, np.zeros(1), split),
        )
        PriceBound(packing).improve(1, 0.0, lambda _: False)
    searcher = Searcher(packing, new_board(packing))
    searcher.load(WHOLE, 0 * ones)
    searcher.fill_budget()
