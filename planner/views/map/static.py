"""The map drawn by matplotlib, for the PDF and for slides. All lengths here are in points."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from planner.inputs.globe import EARTH_RADIUS_KM
from planner.language import NO_UNIT, Message, say, verbatim
from planner.scenario.units import KM_PER_UNIT
from planner.views import theme
from planner.views.canvas import SLIDE, fitted, new_figure, style, text_width
from planner.views.fonts import font
from planner.views.map.frame import Drawing, scale_label
from planner.views.map.labels import Placer
from planner.views.map.page import Page, round_down
from planner.views.map.scene import MOST_DOTS, Scene, Symbol
from planner.views.map.static_markers import KEYS, draw_labels, draw_sites, draw_towns, in_lines
from planner.views.map.static_points import draw_arrows, draw_cells, draw_dots, is_crowded
from planner.views.map.views import Mark, View

_LONGEST_LEGEND = 10
_COLUMN_WIDTH = 155


def draw_map(
    scene: Scene,
    title: Message = NO_UNIT,
    size: tuple[float, float] = SLIDE,
    view: str | None = None,
) -> Figure:
    """The legend stands at the side where that leaves the region as large, else underneath."""
    shown = scene.views[view] if view else next(iter(scene.views.values()))
    (width, height), frame = size, scene.scale.frame
    text, edge = (10.0, 12) if size == SLIDE else (7.5, 1)
    column, above = _COLUMN_WIDTH * text / 7.5, 3.4 * text if title else 1
    tall = (frame.east - frame.west) * frame.squeeze * height < (frame.north - frame.south) * (
        width - column
    )
    at_side = size == SLIDE or tall or (scene.is_national and width > 2.5 * column)
    columns = 1 if at_side else max(int(width // (column * 0.75)), 1)
    # Room for the fullest legend, so that maps of one size also have one scale.
    below = 1.5 * text + (
        0 if at_side else math.ceil(_LONGEST_LEGEND / columns) * text * 1.6 + text
    )
    page = Page(scene, width - 2 * edge - column * at_side, height - above - below - edge, text)
    figure = new_figure(size)
    box = (edge / width, (below + edge) / height, page.width / width, page.height / height)
    axes = figure.add_axes(box)
    heading = fitted(say(title), 1.5 * text, width - 2 * edge)
    figure.text(edge / width, 1 - above / 2 / height, heading, va="center", **style(1.5 * text))
    credit = fitted(say(scene.backdrop.credit), 0.72 * text, width - 2 * edge)
    figure.text(edge / width, (edge + 2) / height, credit, **style(0.72 * text, theme.MUTED))
    entries = draw_view(axes, page, shown)
    said = [say(label) for _, label in entries]
    plain: dict[str, Any] = {"linestyle": "", "ms": 0.9 * text}
    figure.legend(
        [Line2D([], [], **plain | key) for key, _ in entries],
        ["\n".join(in_lines(words, text, 34)) for words in said] if at_side else said,
        loc="upper left",
        bbox_to_anchor=(box[0] + box[2], box[1] + box[3]) if at_side else (0, box[1]),
        ncols=columns, frameon=False, prop=font(text), labelcolor=theme.INK, handlelength=1.4,
        columnspacing=1.2, handletextpad=0.5, labelspacing=0.7 if at_side else 0.5,
        borderaxespad=0.3,
    ).set_gid("legend")  # fmt: skip
    return figure


def draw_view(axes: Axes, page: Page, view: View) -> list[tuple[dict[str, Any], Message]]:
    """Returns the legend: each key's look and its label."""
    scene, backdrop = page.scene, page.scene.backdrop
    in_cells = is_crowded(page, view)
    view = view.afar if in_cells and view.afar else view
    axes.set(xlim=(0, page.width), ylim=(0, page.height), xticks=[], yticks=[], fc=backdrop.sea)
    axes.spines[:].set(color=theme.RULE, linewidth=0.6)
    for drawing in (*backdrop.ground, *backdrop.lines, *view.areas):
        _draw_shapes(axes, page, drawing)
    if view.picture:
        (left, low), (right, high) = page.place(np.reshape(view.picture.box, (2, 2)))
        extent = left, right, low, high
        axes.imshow(view.picture.pixels, extent=extent, aspect="auto", alpha=0.85, zorder=1)
    measure: list[tuple[dict[str, Any], Message]] = []
    symbols: set[Symbol] = set()
    if view.slices and in_cells:
        measure = [({"marker": ""}, draw_cells(axes, page, view))]
    elif view.slices:
        draw_dots(axes, page, view)
        people = round_down(min((0.7 * page.text / page.per_root) ** 2, scene.scale.largest or 1))
        ring = {"marker": "o", "mfc": "none", "mec": theme.MUTED}
        size = {"ms": 2 * page.per_root * math.sqrt(people)}
        measure = [(ring | size, scene.amount(people))]
        if view.arrows and len(scene.arrows[0]) > 0 and len(scene.people) <= MOST_DOTS:
            draw_arrows(axes, page)
            symbols.add("arrow")
    placer = Placer(page.width, page.height)
    _draw_scale(axes, page, placer)
    key = draw_labels(axes, page, view, placer)
    if view.shows_centres:
        drawn, key = draw_sites(axes, page, view, placer)
        symbols |= drawn
    draw_towns(axes, page, placer)
    marks = [view.marks[k] for k in scene.legend_marks(view)]
    return [
        *((KEYS[symbol], label) for symbol, label in scene.symbols.items() if symbol in symbols),
        *((_key(mark, in_cells or not view.slices), mark.label) for mark in marks),
        *measure,
        *(({"marker": ""}, verbatim(line)) for line in key),
    ]


def _key(mark: Mark, as_cell: bool) -> dict[str, Any]:
    if as_cell:
        marker = {"square": "s", "round": "o", "diamond": "D"}[mark.cell]
        return {"marker": marker, "mfc": to_rgba(mark.colour, mark.darkest), "mec": theme.RULE}
    edge = mark.colour if mark.ringed else theme.PAPER
    return {"marker": "o", "mfc": to_rgba(mark.colour, mark.opacity), "mec": edge}


def _draw_shapes(axes: Axes, page: Page, drawing: Drawing) -> None:
    if not drawing.rings:
        return
    codes = np.full(sum(map(len, drawing.rings)), Path.LINETO)
    codes[np.cumsum([0, *map(len, drawing.rings[:-1])])] = Path.MOVETO
    path = Path(page.place(np.concatenate(drawing.rings)), codes)
    # A tint keeps its edge strong.
    edge = max(drawing.opacity, 0.7) if drawing.fill else drawing.opacity
    axes.add_artist(
        PathPatch(
            path,
            facecolor=to_rgba(drawing.fill, drawing.opacity) if drawing.fill else "none",
            edgecolor=to_rgba(drawing.line, edge) if drawing.line else "none",
            linewidth=drawing.width * page.pixel,
            linestyle=(0, (4, 2)) if drawing.dashed else "-",
            joinstyle="round",
            gid=drawing.name,
            zorder=3.5 if drawing.on_top else 1,
            # A picture is far smaller than a country's coasts and roads as lines.
            rasterized=len(path) > 4000,
        )
    )


def _draw_scale(axes: Axes, page: Page, placer: Placer) -> None:
    unit, per_unit = page.scene.length_unit, page.stretch[1]
    if page.scene.scale.frame.geographic:
        per_unit *= KM_PER_UNIT[unit] / math.radians(EARTH_RADIUS_KM)
    length, text = round_down(page.width / 5 / per_unit), page.text
    right, low = page.width - text, 0.8 * text
    left = right - length * per_unit
    x, y = [left, left, right, right], [low + 3, low, low, low + 3]
    axes.plot(x, y, color=theme.INK, lw=0.9, zorder=7, gid="scale")
    words = say(scale_label(length, unit))
    axes.text(right - 3, low + 3, words, ha="right", va="bottom", zorder=7, **style(text))
    span = max(right - left, text_width(words, text) + 3)
    placer.take(right - span / 2, low + text / 2, span, 2.4 * text)
