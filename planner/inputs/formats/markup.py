"""XML and HTML: KML, GPX, and the tables that web systems save as .xls. No link is followed."""

import re
from collections.abc import Callable, Iterable
from html.parser import HTMLParser
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely

from planner.core.errors import InputError, UnknownFormatError
from planner.inputs import limits
from planner.inputs.crs import WGS84
from planner.inputs.formats.features import layer
from planner.inputs.formats.kml import read_kml
from planner.inputs.formats.workbooks import Rows
from planner.inputs.numbers import Exact, to_number
from planner.inputs.table import Reader, Table
from planner.language import msg

_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
_WIDEST_SPAN = 1000


def markup_layers(text: str, name: str, as_sheet: Callable[[Rows], Reader]) -> dict[str, Reader]:
    first_tag = re.search(
        r"<(?:\w+:)?([a-z]\w*)", re.sub(r"(?s)<!--.*?-->", "", text[:5000].lower())
    )
    if first_tag and first_tag[1] in ("html", "head", "meta", "body", "div", "style", "table"):
        page = _Page(name)
        page.feed(text)
        if not (tables := [rows for rows in page.tables if rows]):
            raise UnknownFormatError(
                msg("{file} is a web page with no table. A download may have failed.", file=name)
            )
        return {
            msg("Table {number:d}", number=number): as_sheet(rows)
            for number, rows in enumerate(tables, 1)
        }
    if "<!ENTITY" in text:
        raise InputError(
            msg(
                "{file} defines XML entities, which data does not need. Export it again.", file=name
            )
        )
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(
            msg("{file} is not valid XML: {cause}. Export it again.", file=name, cause=error)
        ) from None
    if root.tag == _EXCEL + "Workbook":
        sheets = root.iterfind(_EXCEL + "Worksheet")
        return {s.get(_EXCEL + "Name", ""): as_sheet(_excel_rows(s, name)) for s in sheets}
    if _local(root) == "gpx":
        return _gpx_layers(root, name)
    if _local(root) == "kml" or root.find(".//{*}Placemark") is not None:
        return {"": lambda _: [read_kml(root, name)]}
    raise UnknownFormatError(msg("{file} is XML, but not KML, GPX or a spreadsheet.", file=name))


def _local(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _gpx_layers(root: Element, name: str) -> dict[str, Reader]:
    """GDAL cannot be held to its GPX driver, and would follow a file that only looks like GPX."""

    def places(points: Iterable[Element]) -> list[tuple[float, float]]:
        return [
            (to_number(p.get("lon", ""), "."), to_number(p.get("lat", ""), ".")) for p in points
        ]

    def line(track: Element) -> shapely.Geometry:
        runs = track.findall("{*}trkseg") or [track]
        parts = [places(run.findall("{*}trkpt") + run.findall("{*}rtept")) for run in runs]
        return shapely.MultiLineString([part for part in parts if len(part) > 1])

    def reader(elements: list[Element], shapes: list[shapely.Geometry]) -> Reader:
        def read(_: int | None) -> list[Table]:
            records = [
                {
                    _local(part): part.text
                    for part in (*own, *own.iterfind("{*}extensions//*"))
                    if not len(part) and part.text
                }
                for own in elements
            ]
            return [layer(name, records, shapes, WGS84)]

        return read

    points, tracks = root.findall("{*}wpt"), root.findall("{*}trk") + root.findall("{*}rte")
    if not points and not tracks:
        raise InputError(msg("{file} holds no waypoints or tracks. Export it again.", file=name))
    found = {
        msg("waypoints"): (points, list(map(shapely.Point, places(points)))),
        msg("tracks"): (tracks, list(map(line, tracks))),
    }
    return {kind: reader(*own) for kind, own in found.items() if own[0]}


def _count(text: str | None) -> int:
    return min(int(text), _WIDEST_SPAN) if text and text.isdecimal() and len(text) < 9 else 0


def _excel_rows(sheet: Element, name: str) -> Rows:
    rows: Rows = []
    for row in sheet.iterfind(f".//{_EXCEL}Row"):
        rows += [[]] * (_count(row.get(_EXCEL + "Index")) - 1 - len(rows))
        cells: list[str] = []
        for cell in row.iterfind(_EXCEL + "Cell"):
            cells += [""] * (_count(cell.get(_EXCEL + "Index")) - 1 - len(cells))
            data = next(cell.iterfind(_EXCEL + "Data"), Element(""))
            text = "".join(data.itertext()).strip()
            is_number = data.get(_EXCEL + "Type") == "Number" and to_number(text, ".") >= -1e300
            cells += [
                Exact(text) if is_number else text,
                *[""] * _count(cell.get(_EXCEL + "MergeAcross")),
            ]
        rows.append(cells)
        limits.check_table(name, len(rows), len(cells))
    return rows


class _Page(HTMLParser):
    """A merged cell's text stands in its first column, and in each of its rows."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.tables: list[Rows] = []
        # For each table that is open: its rows, and the cells that reach down from earlier rows.
        self._open: list[tuple[Rows, dict[tuple[int, int], str]]] = []
        self._cell: tuple[list[str], int, int] | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_endtag("td" if tag in ("table", "tr", "td", "th") else "")
        if tag == "table":
            self.tables.append([])
            self._open.append((self.tables[-1], {}))
        elif self._open and (tag == "tr" or (tag in ("td", "th") and not self._open[-1][0])):
            self._open[-1][0].append([])
        if self._open and tag in ("td", "th"):
            across, down = (_count(dict(attrs).get(key)) or 1 for key in ("colspan", "rowspan"))
            self._cell = [], across, down
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def handle_data(self, data: str) -> None:
        if self._cell:
            self._cell[0].append(data)

    def handle_endtag(self, tag: str) -> None:
        if not self._open or tag not in ("table", "tr", "td", "th"):
            return
        rows, above = self._open.pop() if tag == "table" else self._open[-1]
        if self._cell:
            (words, across, down), self._cell = self._cell, None
            self._fill(rows, above)
            for cell in (" ".join("".join(words).split()), *[""] * (across - 1)):
                above |= {(len(rows) + n, len(rows[-1])): cell for n in range(1, down)}
                rows[-1].append(cell)
            self._fill(rows, above)
            limits.check_table(self.name, len(rows) + len(above), len(rows[-1]))

    @staticmethod
    def _fill(rows: Rows, above: dict[tuple[int, int], str]) -> None:
        while (at := (len(rows), len(rows[-1]))) in above:
            rows[-1].append(above.pop(at))
