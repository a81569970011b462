"""matplotlib without global settings, which would leak between the threads of a server."""

import io
import re
from functools import cache
from typing import Any, Literal

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path

from planner.views import theme

Picture = Literal["png", "svg"]
POINTS_PER_INCH = 72
# Width and height in points: a widescreen slide.
SLIDE = (768.0, 432.0)

# For scripts whose fonts are too large to ship.
_IF_INSTALLED = (
    "DejaVu Sans",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Malgun Gothic",
    "PingFang SC",
    "Nirmala UI",
    "Arial Unicode MS",
)


@cache
def families() -> list[str]:
    for file in theme.FONT_FOLDER.glob("*.ttf"):
        fontManager.addfont(file)
    installed = set(fontManager.get_font_names())
    return [*theme.FONTS, *(name for name in _IF_INSTALLED if name in installed)]


def font(size: float, bold: bool = False) -> FontProperties:
    """Bold has Latin, Greek and Cyrillic letters only."""
    if bold:
        return FontProperties(family=families()[0], size=size, weight="bold")
    return FontProperties(family=families(), size=size)


def style(size: float, colour: str = theme.INK, bold: bool = False) -> dict[str, Any]:
    """Keywords for any text, which is printed as it is and never read as mathematics."""
    return {"fontproperties": font(size, bold), "color": colour, "parse_math": False}


def text_width(text: str, size: float) -> float:
    return float(text_to_path.get_text_width_height_descent(text, font(size), False)[0])


def fitted(text: str, size: float, width: float) -> str:
    """On one line, and shortened with an ellipsis if it is wider than `width` points."""
    # Control characters would make an SVG unreadable.
    text = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())
    while len(text) > 2 and (found := text_width(text, size)) > width:
        text = text[: min(int(len(text) * width / found), len(text) - 2)].rstrip() + "…"
    return text


def new_figure(size: tuple[float, float], **options: Any) -> Figure:
    inches = (size[0] / POINTS_PER_INCH, size[1] / POINTS_PER_INCH)
    figure = Figure(inches, dpi=POINTS_PER_INCH, facecolor=theme.PAPER, **options)
    FigureCanvasAgg(figure)
    return figure


def picture(figure: Figure, kind: Picture) -> bytes:
    """Letters in an SVG are outlines, so it needs no fonts."""
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=240, metadata={"Date": None} if kind == "svg" else {})
    return file.getvalue()
