"""Colours and fonts that the dashboard, the maps, the charts and the report share."""

from pathlib import Path

ASSETS = Path(__file__).parent / "assets"
FONT_FOLDER = ASSETS / "vendor" / "fonts"
FONTS = (
    "Noto Sans",
    "Noto Sans Arabic",
    "Noto Sans Devanagari",
    "Noto Sans Ethiopic",
    "Noto Sans Bengali",
    "Noto Sans Thai",
)

PRIMARY = "#0B6E75"
INK = "#1B2A32"
MUTED = "#5C6F78"
RULE = "#D5DEE1"
PAPER = "#FFFFFF"
PANEL = "#F3F6F7"
SEA = "#DCEAF2"
SHORE = "#A9C6D8"
ROAD = "#9A8263"
# Only for people who are left out and centres that fail.
RED = "#C62828"
NAMED_COLOURS = {
    "primary": PRIMARY,
    "ink": INK,
    "muted": MUTED,
    "rule": RULE,
    "paper": PAPER,
    "panel": PANEL,
    "red": RED,
}

# From Okabe and Ito's and Paul Tol's colour-blind-safe sets, with a dark brown for their reds.
CENTRE_COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#332288",
    "#999933",
    "#5F4B1E",
)
LINE_COLOURS = (PRIMARY, "#E69F00", "#332288", "#CC79A7", "#56B4E9", "#999933", "#5F4B1E")


def text_on(colour: str) -> str:
    """Ink on a light colour, paper on a dark one."""
    red, green, blue = bytes.fromhex(colour[1:])
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else PAPER
