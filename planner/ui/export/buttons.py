"""The downloads. A file is built when its button is clicked."""

import io
import zipfile
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.jobs.exporting import build_all, in_building_order
from planner.language import Message, msg, say, tr, verbatim
from planner.ui.export.form import EVERY_FILE, built, in_the_reports_language
from planner.ui.export.project_file import project_zip
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.download import ICON, download
from planner.ui.widgets.text import plain
from planner.views.exports import Bundle, Format, formats

_ZIP = "application/zip"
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

    def offer(name: str, label: Message, **look: Any) -> None:
        if each := files.get(name):
            download(workspace, label, name, each.mime, lambda: built(workspace, each), **look)

    def offer_all(suffix: str) -> None:
        with st.container(horizontal=True, gap="xsmall"):
            for name in (name for name in files if name.endswith(suffix)):
                offer(name, files[name].label, icon=None)

    report, tables, project = st.columns(3, border=True)
    with report:
        _heading(msg("Report"), msg("Page one stands alone. The HTML files work with no internet."))
        offer("report.pdf", msg("Report (PDF)"), type="primary", width="stretch")
        offer("districts.pdf", msg("A page for each district (PDF)"), width="stretch")
        offer("report.html", msg("Interactive report (HTML)"), width="stretch")
        offer("map.html", msg("Interactive map (HTML)"), width="stretch")
    with tables:
        _heading(
            msg("Tables and layers"), msg("With your own ids, so that they join back to your data.")
        )
        offer("plan.xlsx", msg("Workbook (Excel)"), width="stretch")
        offer("plan.gpkg", msg("Map layers (GeoPackage)"), width="stretch")
        offer("travel-time.tif", msg("Time to care (GeoTIFF)"), width="stretch")
        with st.popover(tr("Single files (CSV, GeoJSON)"), width="stretch", key="single-files"):
            st.markdown(f"**{tr('Tables (CSV)')}**")
            offer_all(".csv")
            st.markdown(f"**{tr('Layers (GeoJSON)')}**")
            offer_all(".geojson")
            if why_not := bundle.problem.region.why_no_map:
                st.caption(plain(why_not))
            elif not bundle.problem.region.geographic:
                st.caption(
                    tr(
                        "GeoJSON needs longitude and latitude. This data is planar: use the "
                        "GeoPackage."
                    )
                )
    with project:
        _heading(
            msg("To keep or pass on"), msg("The project opens in QueueMap on another computer.")
        )
        download(
            workspace,
            msg("Project (.zip)"),
            "project.zip",
            _ZIP,
            lambda: project_zip(workspace),
            width="stretch",
        )
        every_file = st.empty()
    with st.container(border=True):
        _pictures([each for each in files.values() if each.group == "Pictures"], offer)
    if every_file.button(tr("Every file (.zip)"), key=EVERY_FILE, icon=ICON, width="stretch"):
        _every_file(workspace, bundle, every_file)


def _pictures(pictures: Sequence[Format], offer: Callable[..., None]) -> None:
    _heading(msg("Pictures for slides"))
    columns = st.columns(2, gap="large")
    stems = {each.file_name.rpartition(".")[0]: each.label for each in pictures}
    for k, (stem, label) in enumerate(stems.items()):
        with columns[k % 2].container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(plain(label), width="stretch")
            offer(f"{stem}.png", verbatim("PNG"), icon=None)
            offer(f"{stem}.svg", verbatim("SVG"), icon=None)


def _heading(title: Message, caption: Message | None = None) -> None:
    st.markdown(f"**{say(title)}**" + (f"  \n:gray[{say(caption)}]" if caption else ""))


def _every_file(workspace: Workspace, bundle: Bundle, place: DeltaGenerator) -> None:
    """Built as the page runs, since a download button can show no progress."""
    file, files = io.BytesIO(), in_building_order(bundle)
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        closing(build_all(bundle)) as contents,
    ):
        for done, each in enumerate(files):
            text = tr(
                "File {n} of {total}: {name}", n=done + 1, total=len(files), name=each.file_name
            )
            place.progress(done / len(files), text)
            with in_the_reports_language(workspace):
                archive.writestr(each.file_name, next(contents))
        archive.writestr("project.zip", project_zip(workspace))
    with place.container():
        download(
            workspace,
            msg("Every file (.zip)"),
            "every-file.zip",
            _ZIP,
            file.getvalue,
            width="stretch",
        )
        st.html(_START_DOWNLOAD, unsafe_allow_javascript=True)
