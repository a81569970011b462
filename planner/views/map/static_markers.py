"""Centres and names on paper. No badge or name covers another."""

import re
import textwrap
from typing import Any, NamedTuple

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
    MOST_IN_A_KEY,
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
_LETTERS_IN_A_LINE = 24
_PLATE = {"facecolor": theme.PAPER, "edgecolor": theme.RED, "linewidth": 0.6, "pad": 1.5}


def _numbered(page: Page, view: View) -> tuple[list[Centre], int]:
    """Numbers take a small share of the region, and new centres get at least half of them."""
    room = min(max(page.area / page.pixel**2 / PIXELS_FOR_A_RANK, 6), MOST_RANKS)
    most = round(room) if view.is_about_centres else 5
    most = min(most, MOST_IN_A_KEY) if page.scene.is_national else most
    ranked = sorted((c for c in page.scene.centres if c.change), key=lambda c: c.rank)
    new = [centre for centre in ranked if centre.change == "new"][: (most + 1) // 2]
    return list(dict.fromkeys(new + ranked)), most


def draw_labels(axes: Axes, page: Page, view: View, placer: Placer) -> list[str]:
    """Before all else, so that the worst place has its name. Returns the lines of a key."""
    key, numbered = list[str](), page.scene.is_national and not view.shows_centres
    spots = [
        (page.place(np.array([x, y])), 2 * radius * page.stretch[1])
        for _, x, y, radius in view.labels
    ]
    for (x, y), side in spots:
        if side:
            placer.take(x, y, 0.8 * side, 0.8 * side)
    most = MOST_IN_A_KEY if numbered else _MOST_NAMES
    for label, (at, side) in zip(view.labels[:most], spots, strict=False):
        if not numbered:
            _write(
                axes, page, placer, say(label.words), at, "label", (side, side) if side else None
            )
        elif _draw_badge(axes, page, placer, at, _Look(str(len(key) + 1), gid="label"), 8):
            key.append(f"{len(key) + 1}. {say(label.words)}")
    return key


def draw_sites(axes: Axes, page: Page, view: View, placer: Placer) -> tuple[set[Symbol], list[str]]:
    """Returns the kinds of symbol that were drawn, and the lines of a key to the numbers."""
    scene, drawn = page.scene, set[Symbol]()
    ranked, most = _numbered(page, view)
    others = sorted(
        (c for c in scene.centres if not c.change), key=lambda c: (not c.failing, -c.people)
    )
    with_badges = len(others) <= MOST_BADGES and (view.arrows or scene.before is None)
    badges: dict[Centre, tuple[Offset, Offset]] = {}
    for centre in (*ranked, *others[: None if with_badges else 0]):
        wanted = not centre.change or len(badges) < most
        if wanted and (badge := _draw_centre(axes, page, view, centre, placer)):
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
    names = {c: say(scene.region.sites.name_of(c.row)).partition(", ")[0] for c in badges}
    if scene.is_national:
        listed = sorted((c for c in badges if c.change and scene.has_ranks), key=lambda c: c.rank)
        return drawn, [f"{centre.rank}. {names[centre]}" for centre in listed]
    left = _MOST_NAMES
    for centre, (at, taken) in badges.items():
        left -= left and _write(axes, page, placer, names[centre], at, f"name-{centre.row}", taken)
    return drawn, []


def draw_towns(axes: Axes, page: Page, placer: Placer) -> None:
    backdrop, written = (
        page.scene.backdrop,
        {text.get_text().replace("\n", " ") for text in axes.texts},
    )
    places, left = page.place(backdrop.town_places), _MOST_TOWNS * page.width * page.height / 2.5e5
    on_page = ((places > 0) & (places < (page.width, page.height))).all(axis=1)
    for k in np.flatnonzero(on_page)[: 10 * _MOST_TOWNS]:
        name = backdrop.towns[k]
        if left > 0 and name not in written and _write(axes, page, placer, name, places[k], "town"):
            left -= 1
            written.add(name)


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
    is_ring = gid == "label" and marker is not None
    parts = re.split(r"(?<=:) ", words) if is_ring else [words]
    lines = [line for part in parts for line in in_lines(part, text, _LETTERS_IN_A_LINE)]
    size = (
        max(text_width(line, text) for line in lines) + text * (1.5 if is_town else 0.5),
        text * (1.2 * len(lines) + (0.8 if is_town else 0.3)),
    )
    offsets = beside(marker, size) if marker else [(0.0, 0.0), (0.0, size[1]), (0.0, -size[1])]
    if spot := placer.place(at, size, offsets):
        axes.text(
            *spot, "\n".join(lines), ha="center", va="center", zorder=6, gid=gid,
            path_effects=[withStroke(linewidth=text / 3.5, foreground=theme.PAPER, alpha=0.85)],
            bbox=_PLATE if is_ring else None,
            **style(text, theme.MUTED if is_town else theme.INK),
        )  # fmt: skip
    return spot is not None


def in_lines(words: str, size: float, letters: int) -> list[str]:
    """Only a name that needs more than three lines is cut short."""
    lines = textwrap.wrap(words, letters, max_lines=3, placeholder="…") or [""]
    return [fitted(line, size, letters * size) for line in lines]


class _Look(NamedTuple):
    words: str
    gid: str
    # Of the page's text.
    size: float = 1
    is_round: bool = False
    colour: str = theme.PAPER
    edge: str = theme.INK
    opacity: float = 1


def _draw_centre(
    axes: Axes, page: Page, view: View, centre: Centre, placer: Placer
) -> tuple[Offset, Offset] | None:
    colour = theme.CENTRE_COLOURS[centre.colour] if view.arrows else _BLUE
    marked = centre.change == "restaffed" or (centre.kept and not centre.change)
    look = _Look(
        centre.badge,
        f"centre-{centre.row}",
        1.05 if centre.change else 1 if len(page.scene.centres) < 25 else 0.8,
        bool(centre.change),
        {"new": theme.INK, "restaffed": theme.PAPER, "": colour}[centre.change],
        theme.RED if centre.failing else theme.INK if marked else theme.PAPER,
        0.45 if centre.idle else 1,
    )
    rings = 4 if centre.rank > 5 else 12
    return _draw_badge(axes, page, placer, page.sites[centre.row], look, rings)


def _draw_badge(
    axes: Axes, page: Page, placer: Placer, spot: Any, look: _Look, rings: int
) -> tuple[Offset, Offset] | None:
    """One that would overlap moves aside, on a line to its spot. Returns its place and size."""
    text, words, site = page.text * look.size, look.words, tuple(spot)
    high = (1.8 if look.is_round else 1.5) * text
    size = (max(text_width(words, text) + 0.7 * text, high), high)
    taken = size[0] + 2.5, size[1] + 2.5
    if (at := placer.place(site, taken, spiral(0.6 * text, rings))) is None:
        return None
    if at != site:
        axes.plot(*zip(site, at, strict=True), color=theme.INK, lw=0.6, zorder=4.5)
        axes.plot(*site, ".", color=theme.INK, ms=3, zorder=4.5)
    rim = text / (9 if look.edge == theme.PAPER else 5.5)
    axes.add_artist(
        FancyBboxPatch(
            (at[0] - size[0] / 2, at[1] - size[1] / 2), *size,
            f"round,pad=0,rounding_size={high / 2 if look.is_round else text / 4}",
            facecolor=look.colour, edgecolor=look.edge, linewidth=rim,
            path_effects=[withStroke(linewidth=rim + 0.8, foreground=theme.INK)],
            alpha=look.opacity, zorder=5, gid=look.gid,
        )
    )  # fmt: skip
    letters = style(text, theme.text_on(look.colour), bold=words.isascii())
    axes.text(*at, words, ha="center", va="center_baseline", zorder=6, **letters)
    return at, taken
