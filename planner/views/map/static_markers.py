"""Centres and names on paper. No badge or name covers another."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle
from matplotlib.patches import FancyBboxPatch
from matplotlib.patheffects import withStroke

from planner.language import say
from planner.views import theme
from planner.views.canvas import fitted, style, text_width
from planner.views.map.labels import Offset, Placer, beside, spiral
from planner.views.map.page import Page
from planner.views.map.scene import (
    MOST_BADGES,
    MOST_RANKS,
    MOST_SITES,
    PIXELS_FOR_A_RANK,
    Centre,
    Symbol,
)
from planner.views.map.views import View

_BLUE = theme.CENTRE_COLOURS[0]
KEYS: dict[Symbol, dict[str, Any]] = {
    "new": {"marker": "o", "mfc": theme.INK, "mec": theme.PAPER, "mew": 0.6},
    "restaffed": {"marker": "o", "mfc": theme.PAPER, "mec": theme.INK, "mew": 1.3},
    "centre": {"marker": "s", "mfc": _BLUE, "mec": _BLUE},
    "kept-centre": {"marker": "s", "mfc": _BLUE, "mec": theme.INK, "mew": 1.6},
    "existing": {"marker": MarkerStyle("s").scaled(0.45), "mfc": theme.MUTED, "mew": 0},
    "failing": {"marker": "s", "mfc": theme.PAPER, "mec": theme.RED, "mew": 1.6},
    "idle": {"marker": "s", "mfc": _BLUE, "mec": _BLUE, "alpha": 0.45},
    "kept": {"marker": "s", "mfc": theme.INK, "mec": theme.INK},
    "closed": {"marker": "x", "mec": theme.INK, "mew": 1.2},
    "candidate": {"marker": MarkerStyle("D").scaled(0.65), "mfc": "w", "mec": theme.MUTED},
    "arrow": {"marker": "4", "mec": _BLUE, "color": _BLUE, "linestyle": "-", "linewidth": 0.8},
}
_MOST_NAMES, _MOST_TOWNS = 16, 22


def _numbered(page: Page, view: View) -> tuple[list[Centre], int]:
    """Numbers take a small share of the region, and new centres get at least half of them."""
    room = min(max(page.area / page.pixel**2 / PIXELS_FOR_A_RANK, 6), MOST_RANKS)
    most = round(room) if view.is_about_centres else 5
    ranked = sorted((c for c in page.scene.centres if c.change), key=lambda c: c.rank)
    new = [centre for centre in ranked if centre.change == "new"][: (most + 1) // 2]
    return list(dict.fromkeys(new + ranked)), most


def draw_sites(axes: Axes, page: Page, view: View, placer: Placer) -> set[Symbol]:
    """Returns the kinds of symbol that were drawn."""
    scene, drawn = page.scene, set[Symbol]()
    ranked, most = _numbered(page, view)
    others = sorted(
        (c for c in scene.centres if not c.change), key=lambda c: (not c.failing, -c.people)
    )
    with_badges = len(others) <= MOST_BADGES and (view.arrows or scene.before is None)
    badges: dict[Centre, tuple[Offset, Offset]] = {}
    for centre in (*ranked, *others[: None if with_badges else 0]):
        wanted = not centre.change or len(badges) < most
        if wanted and (badge := _draw_badge(axes, page, view, centre, placer)):
            badges[centre] = badge
            flags: dict[Symbol, object] = {"failing": centre.failing, "idle": centre.idle}
            flags |= {
                "kept-centre": centre.kept and not centre.change,
                centre.change or "centre": 1,
            }
            drawn |= {symbol for symbol, applies in flags.items() if applies}
    small: dict[Symbol, Any] = {"existing": [], "failing": [], "restaffed": [], "new": []}
    for centre in (centre for centre in scene.centres if centre not in badges):
        small[centre.change or ("failing" if centre.failing else "existing")].append(centre.row)
    if not view.is_about_centres and len(others) > MOST_SITES:
        small["existing"] = []
    for symbol, rows in (scene.other_sites | small).items():
        hidden = symbol == "candidate" and (scene.sites_are_points or len(rows) > MOST_SITES)
        if len(rows) and not hidden:
            size = page.text * (0.45 if len(rows) > 300 else 0.7)
            axes.plot(*page.sites[rows].T, ls="", ms=size, zorder=4, gid=symbol, **KEYS[symbol])
            drawn.add(symbol)
    left = _MOST_NAMES
    for words, x, y in view.labels:
        spot = page.place(np.array([x, y]))
        left -= left and _write(axes, page, placer, say(words), spot, "district")
    for centre, (at, taken) in () if view.labels else badges.items():
        name = say(scene.region.sites.name_of(centre.row)).partition(", ")[0]
        left -= left and _write(axes, page, placer, name, at, f"name-{centre.row}", taken)
    return drawn


def draw_towns(axes: Axes, page: Page, placer: Placer) -> None:
    backdrop, written = page.scene.backdrop, {text.get_text() for text in axes.texts}
    places, left = page.place(backdrop.town_places), _MOST_TOWNS * page.width * page.height / 2.5e5
    on_page = ((places > 0) & (places < (page.width, page.height))).all(axis=1)
    for k in np.flatnonzero(on_page)[: 10 * _MOST_TOWNS]:
        name = backdrop.towns[k]
        if left > 0 and name not in written and _write(axes, page, placer, name, places[k], "town"):
            left -= 1


def _write(
    axes: Axes,
    page: Page,
    placer: Placer,
    words: str,
    at: Any,
    gid: str,
    marker: Offset | None = None,
) -> bool:
    """At a place or beside its marker, if there is room."""
    is_town = gid == "town"
    text = page.text * (0.85 if is_town else 1)
    words = fitted(words, text, 15 * text)
    size = (
        text_width(words, text) + text * (1.5 if is_town else 0.5),
        text * (2 if is_town else 1.5),
    )
    offsets = beside(marker, size) if marker else [(0.0, 0.0), (0.0, size[1]), (0.0, -size[1])]
    if spot := placer.place(at, size, offsets):
        axes.text(
            *spot, words, ha="center", va="center_baseline", zorder=6, gid=gid,
            path_effects=[withStroke(linewidth=text / 3.5, foreground=theme.PAPER, alpha=0.85)],
            **style(text, theme.MUTED if is_town else theme.INK),
        )  # fmt: skip
    return spot is not None


def _draw_badge(
    axes: Axes, page: Page, view: View, centre: Centre, placer: Placer
) -> tuple[Offset, Offset] | None:
    """One that would overlap moves aside, on a line to its site. Returns its place and size."""
    text = page.text * (1.15 if centre.change else 1 if len(page.scene.centres) < 25 else 0.8)
    words = str(centre.rank) if centre.change else centre.badge
    high = (1.8 if centre.change else 1.5) * text
    size = (max(text_width(words, text) + 0.7 * text, high), high)
    taken, site = (size[0] + 2.5, size[1] + 2.5), tuple(page.sites[centre.row])
    if (at := placer.place(site, taken, spiral(0.6 * text, 4 if centre.rank > 3 else 12))) is None:
        return None
    if at != site:
        axes.plot(*zip(site, at, strict=True), color=theme.INK, lw=0.6, zorder=4.5)
        axes.plot(*site, ".", color=theme.INK, ms=3, zorder=4.5)
    colour = theme.CENTRE_COLOURS[centre.colour] if view.arrows else _BLUE
    colour = {"new": theme.INK, "restaffed": theme.PAPER, "": colour}[centre.change]
    marked = centre.change == "restaffed" or (centre.kept and not centre.change)
    edge = theme.RED if centre.failing else theme.INK if marked else theme.PAPER
    rim = text / (9 if edge == theme.PAPER else 5.5)
    axes.add_artist(
        FancyBboxPatch(
            (at[0] - size[0] / 2, at[1] - size[1] / 2), *size,
            f"round,pad=0,rounding_size={high / 2 if centre.change else text / 4}",
            facecolor=colour, edgecolor=edge, linewidth=rim,
            path_effects=[withStroke(linewidth=rim + 0.8, foreground=theme.INK)],
            alpha=0.45 if centre.idle else 1, zorder=5, gid=f"centre-{centre.row}",
        )
    )  # fmt: skip
    look = style(text, theme.text_on(colour), bold=words.isascii())
    axes.text(*at, words, ha="center", va="center_baseline", zorder=6, **look)
    return at, taken
