"""The headline figures, as cards."""

import html
import math
from collections.abc import Sequence

import streamlit as st

from planner.core.plan import Figure
from planner.language import Message, decimal, msg, say, tr


def show_figures(
    figures: Sequence[Figure],
    before: Sequence[Figure] = (),
    *,
    stale: bool = False,
    large: bool = False,
    most: int = 4,
) -> None:
    """The first few figures, each with its change since `before`."""
    earlier = {(figure.key, figure.unit): figure.value for figure in before}
    cards = "".join(_card(f, earlier.get((f.key, f.unit))) for f in figures[:most])
    st.html(f'<div class="qm-figures{" qm-stale" * stale}{" qm-large" * large}">{cards}</div>')


def _card(figure: Figure, earlier: float | None) -> str:
    number, unit = map(_text, figure.parts(figure.value))
    value = f"{number} <small>{unit}</small>" if unit else number
    exact = _text(figure.format(figure.value, exact=True))
    return (
        f'<div class="qm-figure" data-figure="{figure.key}">'
        f'<div class="qm-label">{_text(figure.label)}{_change(figure, earlier)}</div>'
        f'<div class="qm-value" title="{exact}">{value}</div>'
        f'<div class="qm-detail">{_text(figure.detail) or "&nbsp;"}</div></div>'
    )


def _change(figure: Figure, earlier: float | None) -> str:
    if earlier is None or earlier == figure.value == math.inf:
        return ""
    change = figure.value - earlier
    if not math.isfinite(change):
        text = tr("was {value}", value=figure.format(earlier))
    elif round(change, figure.decimals) == 0:
        text, change = tr("no change"), 0
    else:
        size = decimal(abs(change), figure.decimals)
        if abs(change) >= 1000 and not figure.in_metres:
            size = figure.parts(abs(change))[0]
        elif figure.in_percent:
            size = msg("{value} points", value=size)
        elif figure.in_metres:
            size = msg("{value} {unit}", value=size, unit=figure.unit)
        text = f"{'▲' if change > 0 else '▼'} {say(size)}"
    verdict = change * figure.better if figure.better else 0
    mood = " qm-better" if verdict > 0 else " qm-worse" if verdict < 0 else ""
    title = _text(msg("Since the previous plan"))
    return f'<span class="qm-change{mood}" title="{title}">{html.escape(text)}</span>'


def _text(words: Message) -> str:
    return html.escape(say(words))
