"""The map drawn by matplotlib, for the PDF and for slides. All lengths here are in points."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import FancyBboxPatch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from planner.arrays import Floats
from planner.inputs.globe import EARTH_RADIUS_KM
from planner.travel.trips import KM_PER_UNIT
from planner.views import theme
from planner.views.canvas import SLIDE, fitted, font, new_figure, style, text_width
from planner.views.map.frame import outlines
from planner.views.map.labels import Placer, beside, spiral
from planner.views.map.scene import MOST_ARROWS, Centre, Scene, Symbol
from planner.wording import count, number

_PALETTE = np.array([*theme.CENTRE_COLOURS, theme.PRIMARY])
_BLUE = theme.CENTRE_COLOURS[0]
_KEYS: dict[Symbol, dict[str, Any]] = {
    "centre": {"marker": "s", "mfc": _BLUE, "mec": _BLUE},
    "kept-centre": {"marker": "s", "mfc": _BLUE, "mec": theme.INK, "mew": 1.6},
    "failing": {"marker": "s", "mfc": _BLUE, "mec": theme.RED, "mew": 1.6},
    "idle": {"marker": "s", "mfc": _BLUE, "mec": _BLUE, "alpha": 0.45},
    "kept": {"marker": "s", "mfc": theme.INK, "mec": theme.INK},
    "closed": {"marker": "x", "mec": theme.INK, "mew": 1.2},
    "candidate": {"marker": MarkerStyle("D").scaled(0.65), "mfc": "w", "mec": theme.MUTED},
    "point": {"marker": "o", "mfc": theme.PRIMARY, "mec": theme.PRIMARY},
    "served": {"marker": "o", "mfc": _BLUE, "mec": _BLUE},
    "partly": {"marker": "o", "fillstyle": "right", "mfc": _BLUE, "mec": theme.RED},
    "unserved": {"marker": "o", "mfc": "none", "mec": theme.RED},
    "arrow": {"marker": "4", "mec": _BLUE, "color": _BLUE, "linestyle": "-", "linewidth": 0.8},
}
# Above this many points an SVG holds them as one picture, so that it stays small.
_MOST_SHAPES = 8000
_LONGEST_LEGEND = 11
_MOST_NAMES = 40
_ROOM_FOR_BADGES = 16


@dataclass(frozen=True)
class _Page:
    """Fits the scene into a box. Longitudes shrink by the cosine of the middle latitude."""

    scene: Scene
    width: float
    height: float
    text: float

    @property
    def _box(self) -> tuple[Floats, Floats]:
        frame = self.scene.scale.frame
        return np.array([frame.west, frame.south]), np.array([frame.east, frame.north])

    @property
    def stretch(self) -> Floats:
        """Points on the page for one unit of x and one of y."""
        low, high = self._box
        squeeze = math.cos(math.radians((low[1] + high[1]) / 2))
        shape = np.array([squeeze if self.scene.scale.frame.geographic else 1, 1])
        # The margin holds the largest point, wherever it lies.
        sides = np.array([self.width, self.height])
        room = sides - max(4 * self.text, sides.min() / 11)
        return np.asarray(shape / ((high - low) * shape / room).max())

    def place(self, xy: Floats) -> Floats:
        low, high = self._box
        return np.asarray(
            (xy - (low + high) / 2) * self.stretch + (self.width / 2, self.height / 2)
        )

    def places(self, x: Floats, y: Floats) -> Floats:
        return self.place(np.column_stack([self.scene.scale.frame.unwrap(x), y]))

    @property
    def room(self) -> float:
        """The area of the region for each centre, in squares the size of the text."""
        low, high = self._box
        sides = np.maximum((high - low) * self.stretch, min(self.width, self.height) / 2)
        return float(sides.prod()) / max(len(self.scene.centres), 1) / self.text**2

    @property
    def per_root(self) -> float:
        """A point's radius for the square root of its people."""
        scale, side = self.scene.scale, min(self.width, self.height)
        return min(
            side / 26 / math.sqrt(scale.largest or 1), side * math.sqrt(0.02 / (scale.total or 1))
        )


def draw_map(scene: Scene, title: str = "", size: tuple[float, float] = SLIDE) -> Figure:
    """On a slide the legend stands at the side, and otherwise underneath."""
    on_slide, (width, height) = size == SLIDE, size
    text = 10.0 if on_slide else 7.5
    crowded = len(scene.arrow_points) > MOST_ARROWS
    entries = [entry for entry in scene.legend() if not (crowded and entry[0] == "arrow")]
    columns = 1 if on_slide else max(int(width // 118), 1)
    # Room for the fullest legend, so that maps of one size also have one scale.
    below = 0 if on_slide else math.ceil(_LONGEST_LEGEND / columns) * text * 1.6 + text
    above, edge = (3.4 * text if title else 1), (12 if on_slide else 1)
    page = _Page(
        scene, width - 2 * edge - (190 if on_slide else 0), height - above - below - edge, text
    )
    if page.room < _ROOM_FOR_BADGES:
        entries = [
            (key, label.split(",")[0] if key == "centre" else label) for key, label in entries
        ]
    figure = new_figure(size)
    box = (edge / width, (below + edge) / height, page.width / width, page.height / height)
    axes = figure.add_axes(box, xlim=(0, page.width), ylim=(0, page.height), xticks=[], yticks=[])
    axes.spines[:].set(color=theme.RULE, linewidth=0.6)
    shown = fitted(title, 1.5 * text, width - 2 * edge)
    figure.text(edge / width, 1 - above / 2 / height, shown, va="center", **style(1.5 * text))

    points, sites = scene.region.points, scene.region.sites
    at_points, at_sites = page.places(points.x, points.y), page.places(sites.x, sites.y)
    placer = Placer(page.width, page.height)
    _draw_outlines(axes, page)
    if not crowded:
        _draw_arrows(axes, scene, at_points, at_sites)
    _draw_points(axes, page, at_points)
    for symbol, rows in scene.other_sites().items():
        if symbol in dict(entries):
            axes.plot(*at_sites[rows].T, linestyle="", ms=0.7 * text, zorder=4, **_KEYS[symbol])
    _draw_scale(axes, page, placer)
    _draw_centres(axes, page, at_sites, placer)

    people = _round_down(min((0.7 * text / page.per_root) ** 2, scene.scale.largest or 1))
    sample = {"marker": "o", "mfc": "none", "mec": theme.MUTED}
    keys = [_KEYS[symbol] | {"ms": 0.8 * text} for symbol, _ in entries]
    keys.append(sample | {"ms": 2 * page.per_root * math.sqrt(people)})
    figure.legend(
        [_key(**key) for key in keys],
        [*(label for _, label in entries), f"{number(people)} {scene.people_unit}"],
        loc="upper left",
        bbox_to_anchor=(box[0] + box[2], box[1] + box[3]) if on_slide else (0, box[1]),
        ncols=columns, frameon=False, prop=font(text), labelcolor=theme.INK, handlelength=1.4,
        columnspacing=1.2, handletextpad=0.5, labelspacing=0.9 if on_slide else 0.5,
        borderaxespad=0.3,
    ).set_gid("legend")  # fmt: skip
    return figure


def _key(linestyle: Any = "", **look: Any) -> Line2D:
    return Line2D([], [], linestyle=linestyle, **look)


def _draw_outlines(axes: Axes, page: _Page) -> None:
    parts = outlines(page.scene.region, page.scene.scale.frame)
    land = [
        PathPatch(Path.make_compound_path(*(Path(page.place(ring)) for ring in part.rings)))
        for part in parts
        if part.filled
    ]
    axes.set_facecolor(theme.BACKDROP if land else theme.PANEL)
    axes.add_collection(PatchCollection(land, facecolors=theme.PAPER, linewidths=0, zorder=0))
    lines = [page.place(ring) for part in parts for ring in part.rings]
    axes.add_collection(
        LineCollection(
            lines, colors=theme.MUTED, linewidths=0.4, alpha=0.6, zorder=1, gid="outlines"
        )
    )


def _draw_arrows(axes: Axes, scene: Scene, at_points: Floats, at_sites: Floats) -> None:
    ends = [at_points[scene.arrow_points], at_sites[scene.arrow_sites]]
    start, end = ends[::-1] if scene.team_travels else ends
    colour_of = {centre.row: centre.colour for centre in scene.centres}
    colours = _PALETTE[[colour_of[site] for site in scene.arrow_sites.tolist()]]
    length = np.hypot(*(end - start).T)
    long = length > 14
    along = 3.6 * (end - start)[long] / length[long, None]
    tip, across = (start + end)[long] / 2 + along / 2, along[:, ::-1] * (-0.45, 0.45)
    heads = np.stack([tip - along + across, tip, tip - along - across], axis=1)
    for name, lines, tint in (
        ("arrows", np.stack([start, end], axis=1), colours),
        ("arrowheads", heads, colours[long]),
    ):
        drawn = LineCollection(list(lines), colors=list(tint), linewidths=0.55, alpha=0.8, gid=name)
        axes.add_collection(drawn)


def _draw_points(axes: Axes, page: _Page, at: Floats) -> None:
    scene, many = page.scene, len(at)
    least = page.text / 7.5 * (0.45 if many > 20_000 else 0.85 if many > 2000 else 1.8)
    order = np.argsort(-scene.people, kind="stable")
    at, radius = at[order], np.maximum(page.per_root * np.sqrt(scene.people[order]), least)
    planned = scene.served is not None
    served = np.ones(many) if scene.served is None else scene.served[order]
    colours = _PALETTE[scene.point_colours[order] if planned else np.full(many, -1)]
    whole, partly = served >= 1, (served > 0) & (served < 1)
    shared: dict[str, Any] = {"zorder": 3, "alpha": 0.85, "rasterized": many > _MOST_SHAPES}
    axes.scatter(
        at[whole, 0], at[whole, 1], s=(2 * radius[whole]) ** 2, c=colours[whole],
        edgecolors=theme.PAPER,
        linewidths=0.3 if many <= 2000 else 0, gid="served", **shared,
    )  # fmt: skip
    angles = 2 * np.pi * served[partly, None] * np.linspace(0, 1, 20)
    rim = np.stack([np.sin(angles), np.cos(angles)], axis=2) * radius[partly, None, None]
    wedges = at[partly, None] + np.pad(rim, ((0, 0), (1, 0), (0, 0)))
    axes.add_collection(
        PolyCollection(list(wedges), facecolors=list(colours[partly]), linewidths=0, **shared)
    )
    angles = 2 * np.pi * (served[partly, None] - 1) * np.linspace(0, 1, 20)
    rest = np.stack([np.sin(angles), np.cos(angles)], axis=2) * radius[partly, None, None]
    thin = min(0.42 * least, 0.9)
    axes.add_collection(
        LineCollection(
            list(at[partly, None] + rest), colors=theme.RED, linewidths=thin, gid="partly", **shared
        )
    )
    none = served <= 0
    axes.scatter(
        at[none, 0], at[none, 1], s=(2 * radius[none]) ** 2, facecolors="none",
        edgecolors=theme.RED, linewidths=np.maximum(radius[none] / 7, thin).tolist(),
        gid="unserved", **shared,
    )  # fmt: skip


def _draw_scale(axes: Axes, page: _Page, placer: Placer) -> None:
    unit, per_unit = page.scene.length_unit, page.stretch[1]
    if page.scene.scale.frame.geographic:
        per_unit *= KM_PER_UNIT[unit] / math.radians(EARTH_RADIUS_KM)
    length, text = _round_down(page.width / 5 / per_unit), page.text
    right, low = page.width - text, 0.8 * text
    left = right - length * per_unit
    x, y = [left, left, right, right], [low + 3, low, low, low + 3]
    axes.plot(x, y, color=theme.INK, lw=0.9, zorder=7, gid="scale")
    words = count(length, unit.removesuffix("s"), unit)
    axes.text(right - 3, low + 3, words, ha="right", va="bottom", zorder=7, **style(text))
    span = max(right - left, text_width(words, text) + 3)
    placer.take(right - span / 2, low + text / 2, span, 2.4 * text)


def _draw_centres(axes: Axes, page: _Page, at_sites: Floats, placer: Placer) -> None:
    """Badges that would overlap move apart, each on a line to its site. Names go where they fit."""
    scene, room = page.scene, page.room
    text = page.text * (1 if room > 45 else 0.72)
    kept = scene.region.sites.keep
    if room < _ROOM_FOR_BADGES:
        rows = [centre.row for centre in scene.centres]
        axes.scatter(
            at_sites[rows, 0], at_sites[rows, 1], s=min(room + 3, 16), marker="s",
            zorder=5, gid="centres",
            c=_PALETTE[[centre.colour for centre in scene.centres]], linewidths=0.5,
            edgecolors=[theme.RED if centre.failing else theme.INK for centre in scene.centres],
        )  # fmt: skip
        return
    badges = []
    for centre in sorted(scene.centres, key=lambda centre: (not centre.failing, -centre.people)):
        size = (max(text_width(centre.badge, text) + 0.8 * text, 1.5 * text), 1.5 * text)
        taken, site = (size[0] + 2.5, size[1] + 2.5), tuple(at_sites[centre.row])
        at = placer.place(site, taken, spiral(0.6 * text, 12)) or site
        if at != site:
            axes.plot(*zip(site, at, strict=True), color=theme.INK, lw=0.5, zorder=4.5)
            axes.plot(*site, ".", color=theme.INK, ms=2.5, zorder=4.5)
        _draw_badge(axes, centre, bool(kept[centre.row]), at, size, text)
        badges.append((centre, at, taken))
    for centre, at, taken in badges[:_MOST_NAMES]:
        name = fitted(scene.region.sites.names[centre.row], text, 14 * text)
        size = (text_width(name, text) + 3, 1.3 * text)
        if spot := placer.place(at, size, beside(taken, size)):
            axes.text(
                *spot, name, ha="center", va="center_baseline", zorder=6, gid=f"name-{centre.row}",
                path_effects=[withStroke(linewidth=text / 3, foreground=theme.PAPER)],
                **style(text),
            )  # fmt: skip


def _draw_badge(
    axes: Axes,
    centre: Centre,
    kept: bool,
    at: tuple[float, float],
    size: tuple[float, float],
    text: float,
) -> None:
    colour = theme.CENTRE_COLOURS[centre.colour]
    edge = theme.RED if centre.failing else theme.INK if kept else theme.PAPER
    rim = text / (9 if edge == theme.PAPER else 4.5)
    axes.add_artist(
        FancyBboxPatch(
            (at[0] - size[0] / 2, at[1] - size[1] / 2), *size,
            f"round,pad=0,rounding_size={text / 4}",
            facecolor=colour, edgecolor=edge, linewidth=rim,
            path_effects=[withStroke(linewidth=rim + 0.8, foreground=theme.INK)],
            alpha=0.45 if centre.idle else 1, zorder=5, gid=f"centre-{centre.row}",
        )
    )  # fmt: skip
    words = style(text, theme.text_on(colour), bold=centre.badge.isascii())
    axes.text(*at, centre.badge, ha="center", va="center_baseline", zorder=6, **words)


def _round_down(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (5, 2, 1) if step * power <= value * (1 + 1e-9))
