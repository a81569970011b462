from planner.jobs import exporting
from planner.views.exports import Bundle, Format
from tests.views.cases import small


def test_the_second_process_makes_the_same_tables(monkeypatch):
    bundle = Bundle(*small("max-cover-wait"))
    files = exporting.in_building_order(bundle)
    tables = {each.file_name: each.build(bundle) for each in files if each.mime == "text/csv"}
    popen = exporting.subprocess.Popen

    def finished(*arguments, **options):
        process = popen(*arguments, **options)
        assert process.wait() == 0
        return process

    # This process can build nothing, so every file must come from the other.
    unable = [Format(each.file_name, each.label, each.group, None) for each in files]
    monkeypatch.setattr(exporting, "formats", lambda _: unable)
    monkeypatch.setattr(exporting, "POINTS_WORTH_A_PROCESS", 0)
    monkeypatch.setattr(exporting.subprocess, "Popen", finished)
    made = dict(zip((f.file_name for f in files), exporting.build_all(bundle), strict=True))
    assert tables and {name: made[name] for name in tables} == tables
    assert made["report.pdf"].startswith(b"%PDF")
