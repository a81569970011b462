"""Files in the shapes that ministries and routing tools produce, from the command line."""

import json
import re
import shutil

import pytest

from tests.inputs.awkward import COMMANDS, FOLDERS, RIGHT


def test_every_case_has_its_right_result():
    assert RIGHT.keys() == COMMANDS.keys()


@pytest.mark.parametrize("name", COMMANDS)
def test_an_awkward_file_gives_the_right_result(queuemap, monkeypatch, name):
    monkeypatch.chdir(FOLDERS[name])
    right, command = RIGHT[name], COMMANDS[name]
    status, out, err = queuemap(*command)
    if right.refusal:
        assert right.refusal in out + err and "swapped" not in out + err
        return
    assert status == 0 and right.note in out
    checks = [line for line in out.splitlines() if line.startswith("Check: ")]
    checks = [line for line in checks if "No staff figure" not in line]
    assert right.doubt + right.left_out in "".join(checks)
    if right.cure:
        assert f"\n  {right.cure}" in out
        return
    assert len(checks) == bool(right.doubt or right.left_out)
    result = json.loads(queuemap(*command, "--json")[1])
    assert all(type(note) is str for note in result["notes"])
    if command[0] == "solve":
        assert right.served in (None, result["objective"])
        assert right.at in ("", result["sites"][0]["id"])
        assert right.people is None or f" of {right.people:,} people" in out
    else:
        assert right.located in (None, result["located"]) and len(result["problems"]) == right.far
        assert right.people in (None, sum(point["population"] or 0 for point in result["points"]))


def test_a_cure_is_printed_as_the_key_to_set(queuemap, tmp_path):
    shutil.copytree(FOLDERS["staff-by-cadre"], tmp_path, dirs_exist_ok=True)
    plan = tmp_path / "plan.toml"
    key = re.search(r"  Add up .*: sites\.(columns = .*)", queuemap("solve", plan)[1])[1]
    plan.write_text(plan.read_text().replace("[sites]", f"[sites]\n{key}"))
    out = queuemap("solve", plan)[1]
    assert "2 centres with 14 staff" in out and "Check:" not in out
