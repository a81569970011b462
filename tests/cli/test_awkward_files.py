"""Files in the shapes that ministries and routing tools produce, from the command line."""

import json

import pytest

from tests.inputs.awkward import COMMANDS, FOLDER, RIGHT


def test_every_case_has_its_right_result():
    assert RIGHT.keys() == COMMANDS.keys()


@pytest.mark.parametrize("name", COMMANDS)
def test_an_awkward_file_gives_the_right_result(queuemap, monkeypatch, name):
    monkeypatch.chdir(FOLDER / name)
    right, command = RIGHT[name], COMMANDS[name]
    status, out, err = queuemap(*command)
    if right.refusal:
        assert right.refusal in out + err and "swapped" not in out + err
        return
    assert status == 0 and right.note in out
    checks = [line for line in out.splitlines() if line.startswith("Check: ")]
    assert len(checks) == bool(right.doubt) and right.doubt in "".join(checks)
    result = json.loads(queuemap(*command, "--json")[1])
    assert all(type(note) is str for note in result["notes"])
    if command[0] == "solve":
        assert right.served in (None, result["objective"])
        assert right.at in ("", result["sites"][0]["id"])
        assert right.people is None or f" of {right.people:,} people" in out
    else:
        assert right.located in (None, result["located"]) and not result["problems"]
        assert right.people in (None, sum(point["population"] or 0 for point in result["points"]))
