"""Map layers, joins, rasters, and the limits on what a file can make QueueMap do."""

import json
import re
import sqlite3
import zipfile
from contextlib import closing

import geopandas
import numpy as np
import openpyxl
import pytest
import rasterio
import shapely
from rasterio.transform import from_origin

from planner.core.errors import InputError
from planner.inputs import inspect_file, limits
from tests.data_support import HEADINGS, TOWNS, geojson, lines, records, region_for, save, towns

WARDS = [
    ({"pcode": "01", "name": "West"}, shapely.box(30, -2, 30.1, -1.8)),
    ({"pcode": "02", "name": "East"}, shapely.box(30.1, -2, 30.2, -1.8)),
    ({"pcode": "03", "name": "Lake"}, shapely.box(30.2, -2, 30.3, -1.8)),
]


def frame():
    rows = [{"id": c, "name": n, "population": p} for c, n, _, _, p in TOWNS]
    return geopandas.GeoDataFrame(rows, geometry=[shapely.Point(t[2:4]) for t in TOWNS], crs=4326)


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("t.geojson", 4326),
        ("t.geojson", 32616),
        ("t.gpkg", 4326),
        ("t.gpkg", 32616),
        ("t.shp", 32616),
        ("t.shp.zip", 4326),
        ("t.kml", 4326),
    ],
)
def test_layers_written_by_gdal(tmp_path, name, crs):
    frame().to_crs(crs).to_file(tmp_path / name, "KML" if name == "t.kml" else None)
    assert records(region_for(tmp_path / name)) == TOWNS


def test_kmz_with_folders_and_a_table_in_the_description(tmp_path):
    marks = "".join(
        f"<Folder><Placemark><name>{n}</name><description><![CDATA[<tr><td>id</td><td>{c}</td></tr>"
        f"<tr><td>Population</td><td>{p}</td></tr>]]></description>"
        f"<Point><coordinates> {x}, {y},0 </coordinates></Point></Placemark></Folder>"
        for c, n, x, y, p in TOWNS
    )
    file = zipped(tmp_path / "t.kmz", {"doc.kml": f"<kml>{marks}</kml>"})
    assert records(region_for(file)) == TOWNS


def test_polygons_become_points_inside_them(tmp_path):
    ring = shapely.Point(30, 5).buffer(1) - shapely.Point(30, 5).buffer(0.9)
    across = shapely.Polygon([(179, -17), (-178, -17), (-178, -16), (179, -16)])
    file = geojson(tmp_path, "a.geojson", [({"population": 1}, ring), ({"population": 1}, across)])
    points = region_for(file).points
    assert ring.contains(shapely.Point(points.x[0], points.y[0]))
    assert (points.x[1], points.y[1]) == pytest.approx((-179.5, -16.5))


def test_a_table_of_codes_is_joined_to_boundaries(tmp_path):
    table = save(tmp_path, "t.csv", "Ward code,People\n1,500\n02,700\n09,40\n")
    with pytest.raises(InputError, match=r"no coordinates.*boundary file"):
        region_for(table)
    areas = geojson(tmp_path, "wards.geojson", WARDS)
    with pytest.raises(InputError, match=r'row 4 \(09, 40 people\): area "09" is not in wards'):
        region_for(table, areas=areas)
    region = region_for(table, areas=areas, exclude_rows=[4])
    assert records(region) == (("1", "1", 30.05, -1.9, 500), ("02", "02", 30.15, -1.9, 700))
    assert any("no row in the table: Lake" in note for note in region.notes)
    assert len(region.outlines) == 3


def test_a_boundary_clips_a_table_and_names_its_districts(tmp_path):
    table = save(
        tmp_path, "t.csv", "lon,lat,population\n30.05,-1.9,5\n30.15,-1.9,7\n30.25,-1.9,9\n"
    )
    wards = geojson(tmp_path, "wards.geojson", WARDS)
    region = region_for(table, boundary=wards, boundary_names=["west", "East"])
    assert region.points.districts == ("West", "East")
    assert [(row.row, row.people, row.reason) for row in region.excluded] == [
        (4, 9, "outside the boundary")
    ]


def raster(folder, values, transform=None, crs=4326, **options):
    height, width = values.shape
    grid = transform or from_origin(30, -1.8, 0.002, 0.002)
    with rasterio.open(
        folder / "people.tif", "w", "GTiff", width, height, 1, crs, grid, values.dtype, **options
    ) as file:
        file.write(values, 1)
    return folder / "people.tif"


@pytest.mark.parametrize("cell_km", [0.1, 1, 3.3, 500])
def test_a_raster_keeps_its_total_and_its_centre_of_gravity(tmp_path, cell_km):
    values = np.random.default_rng(0).gamma(0.5, 20, (100, 150)).astype("float32")
    values[:20], values[30, 30] = 9999, np.nan
    people = np.nan_to_num(np.where(values == 9999, 0, values)).astype(float)
    points = region_for(raster(tmp_path, values, nodata=9999), cell_km=cell_km).points
    assert points.population.sum() == pytest.approx(people.sum(), rel=1e-12)
    lon = 30 + 0.002 * (np.arange(150) + 0.5)
    assert np.average(points.x, weights=points.population) == pytest.approx(
        np.average(lon, weights=people.sum(axis=0)), abs=1e-6
    )
    if cell_km == 1:
        assert len(points) == pytest.approx(80 * 150 * 0.2224**2, rel=0.1)


def test_a_raster_is_clipped_to_a_boundary(tmp_path):
    values = np.random.default_rng(1).integers(0, 50, (100, 150)).astype("int16")
    values[0, 0] = -99
    wards = geojson(tmp_path, "wards.geojson", WARDS)
    region = region_for(raster(tmp_path, values), boundary=wards, boundary_names=["West"])
    assert region.points.population.sum() == values[:, :50].sum() + 99
    assert any("1 negative pixel" in note for note in region.notes)


def test_the_people_whom_a_boundary_leaves_out_add_up_to_the_rasters_total(tmp_path):
    values = np.random.default_rng(1).integers(0, 50, (100, 150)).astype("int16")
    file, west = raster(tmp_path, values), WARDS[0][1]
    disc = geojson(tmp_path, "disc.geojson", [({}, west.centroid.buffer(west.length / 20))])
    region = region_for(file, boundary=disc)
    note = next(note for note in region.notes if note.startswith("Left out by the boundary"))
    outside, total, edge, further = (int(n.replace(",", "")) for n in re.findall(r"\d[\d,]*", note))
    assert total == values.sum() == region.points.population.sum() + outside
    assert edge + further == outside and edge > 0 < further


def test_outlines_give_districts_without_leaving_anyone_out(tmp_path):
    values = np.ones((100, 150), "int16")
    file, wards = raster(tmp_path, values), geojson(tmp_path, "wards.geojson", WARDS)
    assert region_for(file, outlines=wards).points.districts is None
    points = region_for(file, outlines=wards, outlines_are_districts=True).points
    assert points.population.sum() == values.sum()
    for properties, shape in WARDS:
        inside = shapely.contains_xy(shape, points.x, points.y)
        assert set(np.array(points.districts)[inside]) == {properties["name"]}


def test_a_projected_raster(tmp_path):
    file = raster(tmp_path, np.ones((20, 20), "uint8"), from_origin(499_000, 1000, 100, 100), 32636)
    points = region_for(file).points
    assert points.population.tolist() == [100] * 4
    assert (points.x.mean(), points.y.mean()) == pytest.approx((33, 0), abs=1e-6)


def test_no_file_leads_to_another(tmp_path):
    secret = towns(tmp_path)
    virtual = (
        f'<OGRVRTDataSource><OGRVRTLayer name="towns"><SrcDataSource>{secret}</SrcDataSource>'
        '<GeometryField encoding="PointFromColumns" x="lon" y="lat"/>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    frame().to_file(tmp_path / "real.kml", "KML")
    link = (
        f"<kml><NetworkLink><Link><href>{tmp_path / 'real.kml'}</href></Link></NetworkLink></kml>"
    )
    entity = f'<!DOCTYPE k [<!ENTITY e SYSTEM "{secret.as_uri()}">]><Placemark>&e;</Placemark>'
    source = f"<SourceFilename>{raster(tmp_path, np.ones((2, 2)))}</SourceFilename>"
    picture = f'<VRTDataset rasterXSize="2" rasterYSize="2">{source}</VRTDataset>'
    files = [
        save(tmp_path, f"disguised.{suffix}", virtual)
        for suffix in ("geojson", "gpkg", "shp", "kml")
    ]
    files += [
        save(tmp_path, "link.kml", link),
        save(tmp_path, "entity.kml", entity),
        save(tmp_path, "v.tif", picture),
    ]
    files.append(zipped(tmp_path / "v.zip", {"a.shp": virtual, "a.shx": "x", "a.dbf": "x"}))
    for file in files:
        with pytest.raises(InputError) as refusal:
            inspect_file(file)
        assert "Kanasín" not in str(refusal.value)


def test_a_geopackage_view_is_not_run(tmp_path):
    frame().to_file(file := tmp_path / "t.gpkg", layer="t")
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("CREATE VIEW v AS SELECT * FROM t")
        database.execute("UPDATE gpkg_geometry_columns SET table_name = 'v'")
    with pytest.raises(InputError, match="no layer"):
        inspect_file(file)


def test_an_archive_writes_nothing_where_its_names_point(tmp_path):
    target = tmp_path / "escaped.csv"
    file = zipped(tmp_path / "t.zip", {f"../../..{target}": lines([HEADINGS, *TOWNS])})
    assert records(region_for(file)) == TOWNS
    assert not target.exists()


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("FILE_BYTES", "MB; the limit"),
        ("UNPACKED_BYTES", "unpacks to"),
        ("ROWS", "more than 4 rows"),
        ("CELLS", "more than 4 cells"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 4)
    with pytest.raises(InputError, match=message):
        inspect_file(zipped(tmp_path / "t.zip", {"t.csv": lines([HEADINGS, *TOWNS])}))


def test_a_raster_beyond_the_limits(tmp_path, monkeypatch):
    file = raster(tmp_path, np.ones((100, 100), "uint8"))
    monkeypatch.setattr(limits, "ROWS", 50)
    with pytest.raises(InputError, match="larger cells"):
        region_for(file)
    monkeypatch.setattr(limits, "RASTER_PIXELS", 9999)
    with pytest.raises(InputError, match="too large"):
        region_for(file)


def test_a_far_off_cell_is_refused_before_the_sheet_is_filled(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD900000"] = "id", 1
    book.save(file := tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        inspect_file(file)
    cell = '<table:table-cell table:number-columns-repeated="9000" office:value-type="float"/>'
    row = f'<table:table-row table:number-rows-repeated="9000">{cell}</table:table-row>'
    with pytest.raises(InputError, match="stray cells"):
        inspect_file(zipped(tmp_path / "t.ods", {"content.xml": row}))


def test_features_without_a_usable_shape_are_listed(tmp_path):
    shapes = [{"type": "Point", "coordinates": [1, 2]}, None, {"type": "Polygon", "coordinates": 3}]
    features = [
        {"type": "Feature", "id": f"0{n}", "properties": None, "geometry": g}
        for n, g in enumerate(shapes)
    ]
    result = inspect_file(
        save(tmp_path, "t.json", json.dumps({"type": "FeatureCollection", "features": features}))
    )
    assert [point["id"] for point in result["points"]] == ["00"]
    assert [problem["row"] for problem in result["problems"]] == [2, 3]
