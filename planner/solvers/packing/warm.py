"""Compiles the packing kernels by running them on two points."""

import numpy as np

from planner.solvers.packing.bounds import PackingBound
from planner.solvers.packing.exact_fills import perfect_packing
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.shares import best_flow
from planner.solvers.packing.state import WHOLE, new_state


def warm_up() -> None:
    rows, ones = np.arange(2), np.ones(2, dtype=np.int64)
    for split in (False, True):
        packing = Packing(
            value=np.ones(2),
            point=rows,
            site=rows,
            weight=np.ones(2),
            travel=np.ones(2),
            capacity=np.ones((2, 2)),
            fewest=ones,
            most=ones,
            keep=ones == 0,
            centres=1,
            servers=1,
            group=0 * ones,
            floors=np.zeros(1),
            split=split,
            money=1.0,
            cost=np.eye(2)[[1, 1]],
        )
        PackingBound(packing).improve(2, 1.0, lambda _: False)
    searcher = Searcher(packing, new_state(packing))
    searcher.build(WHOLE, None)
    perfect_packing(packing, 0, lambda: False)
    packing.pairs_of(searcher.layout())
    best_flow(packing, ones)
