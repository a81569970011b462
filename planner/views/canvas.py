"""matplotlib without global settings, which would leak between the threads of a server."""

import io
import re
from typing import Any, Literal

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from planner.views import theme
from planner.views.fonts import families_for, font

Picture = Literal["png", "svg"]
POINTS_PER_INCH = 72
# Width and height in points: a widescreen slide.
SLIDE = (768.0, 432.0)
_SAVING: dict[Picture, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "svg": {"metadata": {"Date": None}},
}


def style(size: float, colour: str = theme.INK, bold: bool = False) -> dict[str, Any]:
    """Keywords for any text, which is printed as it is and never read as mathematics."""
    return {"fontproperties": font(size, bold), "color": colour, "parse_math": False}


def text_width(text: str, size: float) -> float:
    return float(text_to_path.get_text_width_height_descent(text, font(size, text=text), False)[0])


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
    for words in figure.findobj(Text):
        words.set_fontfamily([*words.get_fontfamily(), *families_for(words.get_text())])
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=240, **_SAVING[kind])
    return file.getvalue()
