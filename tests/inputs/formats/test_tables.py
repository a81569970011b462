"""Tables as people save them give the same result as a clean file, or a message."""

import csv
import io
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.core.errors import InputError
from planner.inputs import inspect_file
from planner.inputs.formats.any_file import read_table
from planner.inputs.meaning.degrees import angle, pair
from tests.data_support import HEADINGS, TOWNS, lines, records, region_for, save

CLEAN = lines([HEADINGS, *TOWNS])
TOTAL = sum(town[4] for town in TOWNS)


def continental(thousands):
    rows = [
        (code, name, *(str(v).replace(".", ",") for v in (x, y)), f"{n:,}".replace(",", thousands))
        for code, name, x, y, n in TOWNS
    ]
    return lines([HEADINGS, *rows], ";", "\r\n")


def dms(value, letters):
    minutes, seconds = divmod(abs(value) * 3600, 60)
    return f"{minutes // 60:.0f}°{minutes % 60:.0f}′{seconds:.3f}″{letters[value < 0]}"


def one_cell(heading, write):
    rows = [(code, name, write(x, y), people) for code, name, x, y, people in TOWNS]
    return lines([("id", "name", heading, "population"), *rows], "\t")


WAYS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": lines([HEADINGS, *TOWNS], "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "cp1252, semicolons, decimal commas": continental(".").encode("cp1252"),
    "old macintosh": lines([HEADINGS, *TOWNS], end="\r").encode("mac_roman"),
    "narrow spaces in thousands": continental("\u202f"),
    "quoted thousands": lines([HEADINGS, *((*t[:4], f'"{t[4]:,}"') for t in TOWNS)]),
    "stated separator": "sep=|\n" + lines([HEADINGS, *TOWNS], "|"),
    "padded": lines([HEADINGS, *TOWNS], " , "),
    "titles, gaps and a source": "Census, 2020\nAll ages,,,,\n\n"
    + CLEAN.replace("\nNA", "\n,,,,\nNA")
    + "\nSource: the census office\n",
    "labelled total": CLEAN + f"TOTAL,,,,{TOTAL}\n",
    "unlabelled total": CLEAN + f",,,,{TOTAL}\n",
    "subtotal": CLEAN.replace("\nNA", "\n,Total Centro,,,1278240\nNA"),
    "repeated header": CLEAN.replace("\nNA", "\nID,NAME,LON,LAT,POPULATION\nNA"),
    "hxl": lines(
        [
            ("a", "b", "c", "d", "e"),
            ("#loc+code", "#loc+name", "#geo+lon", "#geo+lat", "#population"),
            *TOWNS,
        ]
    ),
    "units row": lines([HEADINGS, ("", "", "degrees", "degrees", "people"), *TOWNS]),
    "two header rows": lines(
        [("Code", "Name", "Position", "", "Population"), ("", "", "Long", "Lat", ""), *TOWNS]
    ),
    "french": lines([("Identifiant", "Localité", "LONGITUDE", "LATITUDE", "Habitants"), *TOWNS]),
    "spanish": lines([("Clave", "Nombre", "Longitud", "Latitud", "Población 2020"), *TOWNS]),
    "portuguese": lines([("Código", "Nome", "Longitude (°)", "Latitude (°)", "População"), *TOWNS]),
    "degrees, minutes, seconds": lines(
        [HEADINGS, *((c, n, dms(x, "EO"), dms(y, "NS"), p) for c, n, x, y, p in TOWNS)]
    ),
    "minutes in their own columns": lines(
        [
            ("id", "name", "lon_deg", "lon_min", "lat_deg", "lat_min", "population"),
            *((c, n, int(x), -x % 1 * 60, int(y), y % 1 * 60, p) for c, n, x, y, p in TOWNS),
        ]
    ),
    "row numbers first": lines(
        [("No", "Town code", *HEADINGS[1:]), *((n, *t) for n, t in enumerate(TOWNS))]
    ),
    "one cell": one_cell("GPS", lambda x, y: f"{y}, {x}"),
    "one cell, longitude first": one_cell("lon/lat", lambda x, y: f"{x} {y}"),
    "one cell with altitude": one_cell("geopoint", lambda x, y: f"{y} {x} 12.0 4.5"),
    "one cell in brackets": one_cell("coordinates", lambda x, y: f"[{x},{y}]"),
    "one cell as wkt": one_cell("geometry", lambda x, y: f"POINT ({x} {y})"),
    "one cell with letters": one_cell("where", lambda x, y: f"{dms(x, 'EW')} {dms(y, 'NS')}"),
}


@pytest.mark.parametrize("way", WAYS)
def test_it_reads_as_the_clean_file(tmp_path, way):
    assert records(region_for(save(tmp_path, "towns.csv", WAYS[way]))) == TOWNS


def test_rows_that_are_not_records_are_named(tmp_path):
    region = region_for(save(tmp_path, "towns.csv", WAYS["labelled total"]))
    assert any("row 7 (a total)" in note for note in region.notes)


@pytest.mark.parametrize(
    "row",
    ["A9,Total Care Clinic,,,55", "A9,Soma,,,55", "#9,Ticul,,,", "A9,Ticul,,,1367795", "A9,,,,"],
)
def test_a_place_without_coordinates_is_not_taken_for_a_total_or_a_note(tmp_path, row):
    result = inspect_file(save(tmp_path, "towns.csv", CLEAN + row))
    assert (result["rows"], result["located"], result["problems"][0]["row"]) == (6, 5, 7)


def test_no_header(tmp_path):
    file = save(tmp_path, "towns.csv", lines(TOWNS))
    assert records(region_for(file)) == TOWNS
    # Nigeria one way round, and Cameroon the other.
    either = save(tmp_path, "either.csv", "A,7.512,11.331,40\nB,7.634,11.412,50\nC,7.7,11.2,9\n")
    with pytest.raises(InputError, match=r"no header row.*longitude"):
        region_for(either)
    assert region_for(either, columns={"lon": "Column 3", "lat": "Column 2"}).points.x[0] == 11.331
    # Beyond 90 degrees only a longitude is possible.
    west = tuple((c, n, round(x - 10, 5), y, p) for c, n, x, y, p in TOWNS)
    turned = lines((c, n, y, x, p) for c, n, x, y, p in west)
    assert records(region_for(save(tmp_path, "west.csv", turned))) == west


def test_a_number_that_could_be_either_is_asked_about(tmp_path):
    file = save(tmp_path, "t.csv", "lon,lat,population\n1.5,2.5,1.234\n1.6,2.6,850\n")
    with pytest.raises(InputError, match=r'row 2: "1.234".*decimal'):
        region_for(file)
    assert region_for(file, decimal=",").points.population.tolist() == [1234, 850]
    assert region_for(file, decimal=".").points.population.tolist() == [1.234, 850]


def test_other_alphabets(tmp_path):
    names = ("Москва столица", "Тверь", "Калуга", "Рязань", "Владимир")
    text = lines([HEADINGS, *((t[0], name, *t[2:]) for t, name in zip(TOWNS, names, strict=True))])
    file = save(tmp_path, "t.csv", text, "cp1251")
    assert any("was read as" in note for note in region_for(file).notes)
    assert region_for(file, encoding="cp1251").points.names == names


def test_an_open_quote_or_a_stray_separator_loses_nothing_silently(tmp_path):
    with pytest.raises(InputError, match=r"row 3: a quotation mark"):
        read_table(save(tmp_path, "quote.csv", CLEAN.replace("Kanasín", '"Kanasín')))
    with pytest.raises(InputError, match=r"row 3.*more cells"):
        region_for(save(tmp_path, "comma.csv", CLEAN.replace("77240", "77,240")))


def test_the_sheet_with_the_table_is_chosen(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the population, latitude and longitude"])
    for title, rows in (("2020", TOWNS), ("2010", TOWNS[:2])):
        sheet = book.create_sheet(title)
        for row in (["Towns"], [], HEADINGS, *rows):
            sheet.append(row)
    book["2010"]["E4"] = 1.234
    book.save(file := tmp_path / "towns.xlsx")
    region = region_for(file)
    assert records(region) == TOWNS
    assert any('"2020" was read' in note for note in region.notes)
    assert region_for(file, sheet="2010").points.population.tolist() == [1.234, 77240]
    with pytest.raises(InputError, match='no sheet or layer "2000"'):
        region_for(file, sheet="2000")


def test_opendocument(tmp_path):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string" office:string-value="{value}"/>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in (HEADINGS, *TOWNS)
    )
    with zipfile.ZipFile(file := tmp_path / "towns.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<x><table:table table:name="A">{rows}</table:table></x>')
    assert records(region_for(file)) == TOWNS


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12°30'S", -12.5),
        ("S 12 30 00", -12.5),
        ("-0°30'", -0.5),
        ("12,5° Ouest", -12.5),
        ("12d30m36s N", 12.51),
    ],
)
def test_angles(text, value):
    assert angle(text)[0] == pytest.approx(value)


@pytest.mark.parametrize("text", ["12°75'N 3°E", "12.5", "1.5N 2.5S", "Ward 12 13", "12,5"])
def test_what_is_not_a_pair_of_coordinates(text):
    (first, second), _ = pair(text)
    assert not abs(first + second) >= 0


NAMES = st.text(
    st.characters(categories=("L", "N", "P", "S", "Zs"), include_characters='\n\t,;"|'), max_size=12
)


@settings(max_examples=150)
@given(
    rows=st.lists(
        st.tuples(NAMES, st.floats(1, 80), st.floats(1, 80), st.integers(0, 10**7), st.booleans()),
        min_size=1,
        max_size=12,
    ),
    separator=st.sampled_from(",;\t|"),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    decimal=st.sampled_from(".,"),
    title=st.booleans(),
)
def test_no_row_is_ever_miscounted(
    tmp_path_factory, rows, separator, end, encoding, decimal, title
):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=end, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([["Places, as counted"], []] * title + [HEADINGS])
    for number, (name, x, y, people, gap) in enumerate(rows):
        place = (f"{value:.4f}".replace(".", decimal) for value in (x, y))
        writer.writerows([[f"P{number}", name, *place, people]] + [[]] * gap)
    result = inspect_file(save(tmp_path_factory.mktemp("t"), "t.csv", text.getvalue(), encoding))
    assert result["rows"] == len(rows)
    assert [(p["lon"], p["population"]) for p in result["points"]] == [
        (round(r[1], 4), r[3]) for r in rows
    ]


PIECES = [
    *HEADINGS,
    *'\n\n\n,,,;\t"#',
    "1.5",
    "2,5",
    "-3",
    "1e999",
    "Total",
    "12°",
    "status",
    "x",
    "y",
    "gps",
    "é",
]
STARTS = [
    b"",
    b"",
    b"",
    b"id,lon,lat,population\n",
    b"PK\3\4",
    b'{"',
    b"<kml>",
    b"II*\0",
    b"\xd0\xcf\x11\xe0",
    b"SQLite format 3\0",
]


@settings(max_examples=400)
@given(
    start=st.sampled_from(STARTS),
    rest=st.lists(st.sampled_from(PIECES), max_size=40).map(lambda pieces: "".join(pieces).encode())
    | st.binary(max_size=60),
)
def test_nothing_crashes_the_reader_and_every_record_is_accounted_for(
    tmp_path_factory, start, rest
):
    file = save(tmp_path_factory.mktemp("t"), "t.csv", start + rest)
    with suppress(InputError):
        result = inspect_file(file)
        rows = {problem["row"] for problem in result["problems"]}
        assert None in rows or result["located"] <= result["rows"] <= result["located"] + len(rows)
    with suppress(InputError):
        region_for(file)
