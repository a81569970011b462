"""A view's people on paper: as dots with arrows or, where those would crowd, as cells."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array

from planner.language import Message
from planner.views import theme
from planner.views.map.page import Page, round_down
from planner.views.map.scene import CELL_PIXELS, CLOSE_PIXELS, MOST_CLOSE_DOTS, MOST_DOTS
from planner.views.map.views import View

_TURN = np.linspace(0, 1, 25)
_CIRCLE = np.column_stack([np.sin(2 * np.pi * _TURN[::2]), np.cos(2 * np.pi * _TURN[::2])])
_CELLS = {
    "square": np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]),
    "diamond": np.array([(-0.65, 0), (0, -0.65), (0.65, 0), (0, 0.65)]),
    "round": 0.52 * _CIRCLE,
}


def is_crowded(page: Page, view: View) -> bool:
    apart = page.spacing / page.pixel
    most = MOST_CLOSE_DOTS if apart < CLOSE_PIXELS and not view.arrows else MOST_DOTS
    return len(page.points) > most and apart < 1.5 * CLOSE_PIXELS


def draw_cells(axes: Axes, page: Page, view: View) -> Message:
    """Returns what the shading means."""
    scene = page.scene
    side = max(CELL_PIXELS * page.pixel, page.spacing)
    # Each place is spread over four spots, or a raster's grid would show as stripes.
    spots = page.points + page.spacing * _CELLS["square"][:, None] / 2
    squares = np.floor(spots.reshape(-1, 2) / side).astype(np.int64)
    _, first, cell = np.unique(squares @ (1, 2**24), return_index=True, return_inverse=True)
    sums = np.zeros((len(first), len(view.marks)))
    for share, kind in view.slices:
        np.add.at(sums, (cell.reshape(4, -1), np.asarray(kind)), share * scene.people / 4)
    full = round_down(float(np.quantile(sums.sum(axis=1), 0.85)) or 1)
    counted = sums * [mark.weight for mark in view.marks]
    for k, mark in sorted(enumerate(view.marks), key=lambda pair: pair[1].weight):
        rows = (sums[:, k] > 0) & (counted.argmax(axis=1) == k if mark.weight else True)
        colours = np.tile(to_rgba_array(mark.colour), (int(rows.sum()), 1))
        strength = np.minimum(sums[rows, k] / full, 1)
        colours[:, 3] = mark.palest + (mark.darkest - mark.palest) * strength
        shapes = (squares[first[rows], None] + 0.5 + _CELLS[mark.cell]) * side
        axes.add_collection(
            PolyCollection(
                shapes, facecolors=colours, linewidths=0, zorder=3, gid=mark.name, rasterized=True
            ),
            autolim=False,
        )
    return scene.darkest(full)


def draw_dots(axes: Axes, page: Page, view: View) -> None:
    """Each is a pie of its marks, and its area is its people."""
    people = page.scene.people
    least = page.pixel * (1.8 if len(people) > 600 else 2.8)
    radius, begun = np.maximum(page.per_root * np.sqrt(people), least), np.zeros(len(people))
    # A dot that is drawn larger than its people is the paler for it.
    strength = np.clip(page.per_root * np.sqrt(people) / radius, 0.35, 1)
    order = np.argsort(-people, kind="stable")
    for share, kind in view.slices:
        for k, mark in enumerate(view.marks):
            rows = order[((share > 1e-6) & (np.asarray(kind) == k))[order]]
            if not len(rows):
                continue
            angles = 2 * np.pi * (begun[rows, None] + share[rows, None] * _TURN)
            rim = np.stack([np.sin(angles), np.cos(angles)], axis=2) * radius[rows, None, None]
            hub = np.where(share[rows, None, None] > 1 - 1e-6, rim[:, :1], 0)
            look: dict[str, Any] = {
                "facecolors": to_rgba_array(mark.colour, mark.opacity),
                "edgecolors": to_rgba_array(mark.colour, strength[rows])
                if mark.ringed
                else theme.PAPER,
                "linewidths": page.pixel
                * (np.clip(radius[rows] / 4, 0.9, 2) if mark.ringed else 0.4),
            }
            pies = page.points[rows, None] + np.concatenate([hub, rim], axis=1)
            layer = 3.1 if mark.weight else 3
            axes.add_collection(PolyCollection(pies, zorder=layer, gid=mark.name, **look))
        begun = begun + share


def draw_arrows(axes: Axes, page: Page) -> None:
    scene = page.scene
    ends = [page.points[scene.arrows[0]], page.sites[scene.arrows[1]]]
    start, end = ends[::-1] if scene.team_travels else ends
    colour_of = {centre.row: centre.colour for centre in scene.centres}
    colours = np.array(theme.CENTRE_COLOURS)[[colour_of[site] for site in scene.arrows[1].tolist()]]
    length = np.hypot(*(end - start).T)
    long = length > 14
    along = 3.6 * (end - start)[long] / length[long, None]
    tip, across = (start + end)[long] / 2 + along / 2, along[:, ::-1] * (-0.45, 0.45)
    heads = np.stack([tip - along + across, tip, tip - along - across], axis=1)
    for name, lines, tint in (
        ("arrows", np.stack([start, end], axis=1), colours),
        ("arrowheads", heads, colours[long]),
    ):
        drawn = LineCollection(
            list(lines), colors=list(tint), linewidths=0.55, alpha=0.8, gid=name, zorder=2.5
        )
        axes.add_collection(drawn)
