"""The headline figures, as cards."""

import html
import math
from collections.abc import Sequence

import streamlit as st

from planner.core.plan import Figure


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
    value = html.escape(figure.text)
    if math.isfinite(figure.value) and not figure.in_percent:
        number, _, unit = value.partition(" ")
        value = f"{number} <small>{unit}</small>"
    return (
        f'<div class="qm-figure" data-figure="{figure.key}">'
        f'<div class="qm-label">{html.escape(figure.label)}{_change(figure, earlier)}</div>'
        f'<div class="qm-value">{value}</div>'
        f'<div class="qm-detail">{html.escape(figure.detail) or "&nbsp;"}</div></div>'
    )


def _change(figure: Figure, earlier: float | None) -> str:
    if earlier is None or earlier == figure.value == math.inf:
        return ""
    change = figure.value - earlier
    if not math.isfinite(change):
        text = f"was {figure.format(earlier)}"
    elif round(change, figure.decimals) == 0:
        text, change = "no change", 0
    else:
        unit = " points" if figure.in_percent else " m" * figure.in_metres
        text = f"{'▲' if change > 0 else '▼'} {abs(change):,.{figure.decimals}f}{unit}"
    verdict = change * figure.better if figure.better else 0
    mood = " qm-better" if verdict > 0 else " qm-worse" if verdict < 0 else ""
    return (
        f'<span class="qm-change{mood}" title="Since the previous plan">{html.escape(text)}</span>'
    )
