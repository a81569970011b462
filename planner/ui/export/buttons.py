"""The downloads. A file is built when its button is clicked, and the page does not run again."""

import io
import zipfile
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from planner.ui.export.form import built
from planner.ui.export.project_file import project_zip
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain
from planner.views.exports import Bundle, Format, formats

_ZIP = "application/zip"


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
        _button(
            "Every file (.zip)",
            "every-file.zip",
            _ZIP,
            lambda: built(workspace, partial(_every_file, workspace)),
            width="stretch",
        )
    with st.container(border=True):
        _pictures([each for each in files.values() if each.group == "Pictures"], offer)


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
    look = {"icon": ":material/download:"} | look
    st.download_button(
        plain(label), build, name, mime, f"download-{name}", on_click="ignore", **look
    )


def _every_file(workspace: Workspace, bundle: Bundle) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as archive:
        archive.writestr("project.zip", project_zip(workspace))
        for each in formats(bundle):
            archive.writestr(each.file_name, each.build(bundle))
    return file.getvalue()
