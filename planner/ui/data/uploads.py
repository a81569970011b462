"""Getting a file from the planner: dropped, pasted or, for the host, named by its path."""

import io
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.uploaded_file_manager import UploadedFile

from planner.core.errors import InputError, out_of_room
from planner.inputs import limits
from planner.inputs.formats.kinds import check_size
from planner.inputs.templates import Template, template
from planner.language import Message, msg, say, tr
from planner.system.side_files import RASTERS, WORLD_FILES
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain

TABLES = msg("CSV, Excel or a map layer (GeoPackage, shapefile, GeoJSON, KML and others)")
LAYERS = msg("a GeoPackage, a shapefile, GeoJSON, KML or another map layer")
# What comes with a shapefile or a raster and is never data itself.
_BESIDE = (
    *(".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd", ".qml", ".shp.xml"),
    *(".aux.xml", ".tif.xml", ".ovr", ".rrd", "-wal", "-shm", "-journal", *WORLD_FILES),
)


def ask_for_file(
    workspace: Workspace,
    key: str,
    label: Message,
    use: Callable[[Path], None],
    *,
    example: Template | None = None,
    large: bool = False,
) -> None:
    """`use` gets the stored file. With an `example`, cells can be pasted and a template fetched."""
    # A new key empties the widget, so that the same file can be given again.
    turn = st.session_state.get(f"{key}-turn", 0)
    drop, paste, path = (f"{key}-{way}-{turn}" for way in ("drop", "paste", "path"))

    def take(store: Callable[[], Path | None]) -> None:
        try:
            if file := store():
                st.session_state[f"{key}-turn"] = turn + 1
                use(file)
        except InputError as error:
            workspace.message = error.message
        except OSError as error:
            workspace.message = out_of_room(error)

    def dropped() -> Path | None:
        return keep_uploads(workspace, st.session_state[drop])

    def pasted() -> Path | None:
        text = st.session_state[paste]
        return workspace.keep_file("pasted cells.txt", text.encode()) if text.strip() else None

    with st.container(key=f"upload-{key}", gap="xsmall"):
        st.file_uploader(
            say(label),
            accept_multiple_files=True,
            key=drop,
            on_change=take,
            args=(dropped,),
            max_upload_size=limits.FILE_BYTES // limits.MEGABYTE,
        )
        with st.container(horizontal=True, gap="small"):
            if example:
                with st.popover(tr("Paste cells"), type="tertiary", key=f"{paste}-box"):
                    st.text_area(
                        tr("Copy cells from a spreadsheet, with their headings"),
                        key=paste,
                        height=180,
                        width=460,
                    )
                    st.button(
                        tr("Use these cells"), key=f"{paste}-use", on_click=take, args=(pasted,)
                    )
            if large and not workspace.guest:
                with st.popover(tr("Very large file"), type="tertiary", key=f"{path}-box"):
                    st.text_input(
                        tr("Its path on this computer"),
                        key=path,
                        width=460,
                        on_change=take,
                        args=(lambda: keep_from_path(workspace, st.session_state[path]),),
                    )
            if example:
                st.download_button(
                    tr("Download a template"),
                    template(example),
                    f"{example}-template.csv",
                    "text/csv",
                    key=f"{key}-template",
                    type="tertiary",
                    icon=":material/download:",
                    on_click="ignore",
                )


def keep_uploads(workspace: Workspace, files: Sequence[UploadedFile]) -> Path | None:
    """A file that comes with side files is kept with them in one zip."""
    if not files:
        return None
    main = [file for file in files if not file.name.lower().endswith(_BESIDE)]
    endings = {file.name[-4:].lower() for file in files}
    if endings & {".shp", ".shx", ".dbf"} and not {".shp", ".shx", ".dbf"} <= endings:
        raise InputError(
            msg("A shapefile needs its .shp, .shx, .dbf and .prj files. Add the others.")
        )
    are_tiles = all(file.name.lower().removesuffix(".zip").endswith(RASTERS) for file in main)
    if len(main) != 1 and not (main and are_tiles):
        raise InputError(
            msg(
                "Give one file at a time, together with any that belong to it: a shapefile's "
                "parts, a raster's tiles, .tfw and .aux.xml, or a GeoPackage's -wal."
            )
        )
    for file in files:
        limits.check_size(file.name, file.getbuffer().nbytes, limits.FILE_BYTES)
    if len(files) == 1:
        return workspace.keep_file(main[0].name, main[0])
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for file in files:
            archive.writestr(zipfile.ZipInfo(file.name), file.getvalue())
    return workspace.keep_file(f"{Path(main[0].name).stem}.zip", packed.getvalue())


def keep_from_path(workspace: Workspace, text: str) -> Path | None:
    if workspace.guest:
        raise InputError(msg("Only the host can open a file by its path. Upload it instead."))
    if not text.strip():
        return None
    path = Path(text.strip().strip('"')).expanduser()
    check_size(path)
    return workspace.database.files.copy(path)


def file_line(file: Path, detail: Message | None = None) -> DeltaGenerator:
    """Returns the line, for a button at its end."""
    more = f" :gray[· {plain(detail)}]" if detail else ""
    line = st.container(horizontal=True, vertical_alignment="center")
    line.markdown(f":material/draft: **{plain(file.name)}**{more}", width="stretch")
    return line
