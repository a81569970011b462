"""The downloads. A file is built when its button is clicked."""

import io
import zipfile
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.jobs.exporting import build_all, in_building_order
from planner.ui.export.form import built
from planner.ui.export.project_file import project_zip
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain
from planner.views.exports import Bundle, Format, formats

_ZIP, _ICON = "application/zip", ":material/download:"
_START_DOWNLOAD = """<script>{
  let tries = 50;
  const waiting = setInterval(() => {
    const button = document.querySelector(".st-key-download-every-file-zip button");
    if (button || !tries--) clearInterval(waiting);
    button?.click();
  }, 50);
}</script>"""


def show_downloads(workspace: Workspace, bundle: Bundle) -> None:
    files = {each.file_name: each for each in formats(bundle)}

    def offer(name: str, label: str, **look: Any) -> None:
        if each := files.get(name):
            _button(label, name, each.mime, lambda: built(workspace, each.build), **look)

    def offer_all(suffix: str) -> None:
        with st.container(horizontal=True, gap="xsmall"):
            for name in (name for name in files if name.endswith(suffix)):
                offer(name, files[name].label, icon=None)

    report, tables, project = st.columns(3, border=True)
    with report:
        _heading("Report", "Page one stands alone. The HTML files work with no internet.")
        offer("report.pdf", "Report (PDF)", type="primary", width="stretch")
        offer("report.html", "Interactive report (HTML)", width="stretch")
        offer("map.html", "Interactive map (HTML)", width="stretch")
    with tables:
        _heading("Tables and layers", "With your own ids, so that they join back to your data.")
        offer("plan.xlsx", "Workbook (Excel)", width="stretch")
        offer("plan.gpkg", "Map layers (GeoPackage)", width="stretch")
        offer("travel-time.tif", "Time to care (GeoTIFF)", width="stretch")
        with st.popover("Single files (CSV, GeoJSON)", width="stretch"):
            st.markdown("**Tables (CSV)**")
            offer_all(".csv")
            st.markdown("**Layers (GeoJSON)**")
            offer_all(".geojson")
            if why_not := bundle.problem.region.why_no_map:
                st.caption(plain(why_not))
            elif not bundle.problem.region.geographic:
                st.caption(
                    "GeoJSON needs longitude and latitude. This data is planar: use the GeoPackage."
                )
    with project:
        _heading("To keep or pass on", "The project opens in QueueMap on another computer.")
        _button(
            "Project (.zip)", "project.zip", _ZIP, lambda: project_zip(workspace), width="stretch"
        )
        every_file = st.empty()
    with st.container(border=True):
        _pictures([each for each in files.values() if each.group == "Pictures"], offer)
    if every_file.button("Every file (.zip)", key="every-file", icon=_ICON, width="stretch"):
        _every_file(workspace, bundle, every_file)


def _pictures(pictures: Sequence[Format], offer: Callable[..., None]) -> None:
    _heading("Pictures for slides", "")
    columns = st.columns(2, gap="large")
    stems = {each.file_name.rpartition(".")[0]: each.label for each in pictures}
    for k, (stem, label) in enumerate(stems.items()):
        with columns[k % 2].container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(plain(label), width="stretch")
            offer(f"{stem}.png", "PNG", icon=None)
            offer(f"{stem}.svg", "SVG", icon=None)


def _heading(title: str, caption: str) -> None:
    st.markdown(f"**{title}**" + (f"  \n:gray[{caption}]" if caption else ""))


def _button(label: str, name: str, mime: str, build: Callable[[], bytes], **look: Any) -> None:
    look = {"icon": _ICON} | look
    st.download_button(
        plain(label), build, name, mime, f"download-{name}", on_click="ignore", **look
    )


def _every_file(workspace: Workspace, bundle: Bundle, place: DeltaGenerator) -> None:
    """Built as the page runs, since a download button can show no progress."""
    file, files = io.BytesIO(), in_building_order(bundle)
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        closing(build_all(bundle)) as contents,
    ):
        for done, each in enumerate(files):
            place.progress(done / len(files), f"File {done + 1} of {len(files)}: {each.file_name}")
            archive.writestr(each.file_name, next(contents))
        archive.writestr("project.zip", project_zip(workspace))
    with place.container():
        _button("Every file (.zip)", "every-file.zip", _ZIP, file.getvalue, width="stretch")
        st.html(_START_DOWNLOAD, unsafe_allow_javascript=True)
