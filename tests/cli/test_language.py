import json

import pytest

from planner.language import LANGUAGE_VARIABLE
from tests.cli.test_commands import SMALL, WAIT, edited
from tests.pseudo import bare_words

SENTENCES = {"notes", "reason", "violations", "summary", "message"}


def parted(value, sentences):
    """The JSON without its sentences, which are added to the list, or its timings."""
    if isinstance(value, list):
        return [parted(each, sentences) for each in value]
    if not isinstance(value, dict):
        return value
    sentences += [str(value[key]) for key in SENTENCES & value.keys() if value[key]]
    return {k: parted(v, sentences) for k, v in value.items() if k not in {*SENTENCES, "seconds"}}


@pytest.mark.parametrize(
    "arguments",
    [["solve"], ["simulate", "--precision", 0.1], ["curve", "--values", "1,2"]],
    ids=lambda arguments: arguments[0],
)
def test_what_people_read_is_in_the_language(queuemap, arguments):
    status, out, _ = queuemap("--language", "pseudo", *arguments, WAIT)
    assert (status, bare_words(out, [WAIT.name])) == (0, [])


def test_only_the_sentences_of_json_follow_the_language(queuemap, tmp_path, monkeypatch):
    impossible = edited(tmp_path, '"wait"', '"time-in-centre"')
    # In the second language, the curve's reasons come from what the first run stored.
    for arguments in (
        ["solve", impossible],
        ["curve", impossible, "--values", "1", "--one-line"],
        ["simulate", WAIT, "--precision", 0.1],
        ["inspect", SMALL / "levels.csv"],
    ):
        monkeypatch.setenv(LANGUAGE_VARIABLE, "pseudo")
        english, other = [], []
        first = parted(json.loads(queuemap("--language", "en", *arguments, "--json")[1]), english)
        assert parted(json.loads(queuemap(*arguments, "--json")[1]), other) == first
        assert english and all(a != b for a, b in zip(english, other, strict=True))


def test_help_and_errors_are_in_the_language(queuemap):
    assert "Print the version" in queuemap("--help")[1]
    assert "Print the version" not in queuemap("--language", "pseudo", "--help")[1]
    assert "random seed" not in queuemap("--language", "pseudo", "solve", "--help")[1]
    status, _, error = queuemap("--language", "pseudo", "simulate", WAIT, "--surge", 0)
    assert (status, bare_words(error)) == (2, ["surge"])


def test_an_unknown_language_is_bad_input(queuemap, monkeypatch):
    monkeypatch.setenv(LANGUAGE_VARIABLE, "xx")
    for arguments, code in (([], "'xx'"), (["--language", "yy"], "'yy'")):
        status, out, error = queuemap(*arguments, "solve", WAIT)
        assert (status, out) == (2, "")
        assert f"no language {code}" in error
