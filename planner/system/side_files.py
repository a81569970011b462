"""The files that belong to another: a shapefile's parts, a raster's position, unsaved edits."""

from pathlib import Path, PurePosixPath

RASTERS = (".tif", ".tiff", ".geotiff", ".img", ".asc", ".hgt")
WORLD_FILES = (".tfw", ".tifw", ".tiffw", ".igw", ".wld")
_OF_A_RASTER = (*WORLD_FILES, ".prj", "{}.aux.xml")
# What follows the stem. {} is the main file's own ending.
_ENDINGS = {
    ".shp": (".cpg", ".dbf", ".prj", ".shx"),
    ".gpkg": ("{}-wal", "{}-journal"),
    **dict.fromkeys(RASTERS, _OF_A_RASTER),
}


def side_names(name: str) -> dict[str, str]:
    """The names that a file's side files would have, by their endings."""
    suffix = PurePosixPath(name).suffix
    stem = name.removesuffix(suffix)
    return {end.format(""): stem + end.format(suffix) for end in _ENDINGS.get(suffix.lower(), ())}


def side_files(file: Path) -> dict[str, Path]:
    """Those that lie beside it and hold something."""
    return {
        ending: side
        for ending, name in side_names(file.name).items()
        for spelling in (file.stem + name[len(file.stem) :].upper(), name)
        if (side := file.with_name(spelling)).is_file() and side.stat().st_size
    }
