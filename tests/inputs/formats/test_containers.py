"""Layers, archives, side files and the less usual formats, beyond the listed cases."""

import bz2
import gzip
import json
import sqlite3
import zipfile

import geopandas
import h3
import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine

from planner.core.errors import InputError
from planner.inputs import inspect_file
from planner.language import doubts
from planner.store.files import Files
from tests.data_support import HEADINGS, TOWNS, lines, records, region_for, save, towns


def frame(crs=4326):
    columns = dict(zip(HEADINGS, zip(*TOWNS, strict=True), strict=True))
    points = shapely.points(columns.pop("lon"), columns.pop("lat"))
    return geopandas.GeoDataFrame(columns, geometry=points, crs=4326).to_crs(crs)


def zipped(folder, *files):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for file in files:
            archive.write(file, f"data/{file.name}")
    return folder / "all.zip"


WRAPPERS = {
    "plain": lambda file: file,
    "zip": lambda file: zipped(file.parent, file, save(file.parent, "README.txt", "About\nthis")),
    "gzip": lambda file: save(file.parent, f"{file.name}.gz", gzip.compress(file.read_bytes())),
    "bzip2": lambda file: save(file.parent, "download", bz2.compress(file.read_bytes())),
}


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("ending", ["gpkg", "fgb", "geojson", "parquet", "xlsx"])
def test_every_format_in_every_wrapper(tmp_path, ending, wrapper):
    file = tmp_path / f"towns.{ending}"
    if ending == "parquet":
        frame(32616).to_parquet(file)
    elif ending == "xlsx":
        geopandas.pd.DataFrame(TOWNS, columns=HEADINGS).to_excel(file, index=False)
    else:
        frame(32616).to_file(file)
    assert sorted(records(region_for(WRAPPERS[wrapper](file)))) == sorted(TOWNS)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("separator", "¬~^:#§¦þ!\x1f")
def test_any_one_character_separator(tmp_path, separator, encoding):
    file = save(tmp_path, "t.txt", lines([HEADINGS, *TOWNS], separator), encoding)
    assert records(region_for(file)) == TOWNS


def test_short_chinese_text(tmp_path):
    text = "name,lon,lat,population\n王家村,116.41,39.91,120\n新庄,116.52,39.83,80\n"
    assert region_for(save(tmp_path, "t.csv", text, "gbk")).points.names == ("王家村", "新庄")


def test_shapes_written_in_cells(tmp_path):
    utm = shapely.set_srid(frame(32616).geometry.to_numpy(), 32616)
    for cells, metres in (
        (shapely.to_wkb(utm, hex=True, include_srid=True), 1),
        ([h3.latlng_to_cell(t[3], t[2], 9) for t in TOWNS], 220),
        ([h3.str_to_int(h3.latlng_to_cell(t[3], t[2], 9)) for t in TOWNS], 220),
    ):
        rows = [("where", "population"), *((cell, 5) for cell in cells)]
        region = region_for(save(tmp_path, "t.csv", lines(rows)))
        assert region.points.y == pytest.approx([t[3] for t in TOWNS], abs=metres / 111_000)
        assert not doubts(region.notes)


def test_the_layer_goes_by_its_content_and_a_tie_is_a_doubt(tmp_path):
    file = tmp_path / "all.gpkg"
    river = shapely.LineString([(-89, 20), (-88, 21)])
    geopandas.GeoDataFrame({"name": ["R"]}, geometry=[river], crs=4326).to_file(file, layer="a")
    frame().drop(columns="population")[:2].to_file(file, layer="clinics")
    frame().to_file(file, layer="z")
    region = region_for(file, {"file": file})
    assert (len(region.points), len(region.sites), doubts(region.notes)) == (5, 2, [])
    frame()[:3].to_file(file, layer="zz")
    assert "would do as well" in doubts(region_for(file).notes)[0]
    assert len(region_for(file, sheet="zz").points) == 3


def test_edits_that_wait_in_a_geopackages_wal_file_are_read(tmp_path):
    file = tmp_path / "towns.gpkg"
    frame().to_file(file, layer="towns", SPATIAL_INDEX="NO")
    assert len(region_for(file).points) == 5
    editor = sqlite3.connect(file, isolation_level=None)
    editor.execute("PRAGMA journal_mode = WAL")
    editor.execute("DELETE FROM towns WHERE population < 50000")
    assert len(region_for(file).points) == 2
    assert len(region_for(Files(tmp_path / "kept").copy(file)).points) == 2
    editor.close()
    # Nothing tells this file, which was closed, from one whose -wal was left behind.
    notes = region_for(save(tmp_path, "c.gpkg", file.read_bytes())).notes
    assert not doubts(notes) and any(note.startswith("If c.gpkg was still open") for note in notes)


@pytest.mark.parametrize(
    ("kind", "marker"), [("uint16", 65535), ("uint8", 255), ("float32", 3.4e38), ("int32", 99999)]
)
def test_undeclared_no_data_is_not_people(tmp_path, kind, marker):
    pixels = np.full((4, 4), marker, dtype=kind)
    pixels[1:3, 1:3] = [[10, 20], [30, 40]]
    place = {"crs": 4326, "transform": Affine(0.01, 0, 34, 0, -0.01, -13)}
    with rasterio.open(tmp_path / "p.tif", "w", "GTiff", 4, 4, 1, dtype=kind, **place) as raster:
        raster.write(pixels, 1)
    region = region_for(tmp_path / "p.tif")
    assert region.points.population.sum() == 100 and "no data" in doubts(region.notes)[0]


def test_a_file_that_only_looks_like_a_new_format_leads_to_no_other(tmp_path):
    secret = towns(tmp_path)
    link = (
        f'<OGRVRTDataSource><OGRVRTLayer name="towns"><SrcDataSource>{secret}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    disguises = {
        "a.fgb": b"fgb\3fgb\0" + link.encode(),
        "a.gpx": f"<gpx><!-- -->{link}</gpx>".encode(),
        "a.img": link.encode(),
        "a.parquet": b"PAR1\0" + link.encode(),
        "a.json": json.dumps({"features": [{"attributes": link}], "url": str(secret)}).encode(),
    }
    for name, content in disguises.items():
        with pytest.raises(InputError) as refusal:
            region_for(save(tmp_path, name, content))
        assert "Mérida" not in str(refusal.value)


def test_advice_fits_the_file(tmp_path):
    for content, advice in (
        (b"%PDF-1.7 ...", "is a PDF document"),
        (b"<!doctype html><html><body>Sign in</body></html>", "download may have failed"),
        (b"Rar!\x1a\x07\0", "Unpack it"),
    ):
        with pytest.raises(InputError, match=advice):
            inspect_file(save(tmp_path, "places.xls", content))
