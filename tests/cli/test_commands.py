import json
import subprocess
import sys

import pytest

import planner
from tests.support import CASES, ROOT, read_rows

SMALL = CASES / "small"
WAIT = SMALL / "max-cover-wait.toml"


def edited(tmp_path, old, new):
    text = WAIT.read_text().replace('file = "', f'file = "{SMALL.as_posix()}/').replace(old, new)
    (tmp_path / "edited.toml").write_text(text)
    return tmp_path / "edited.toml"


def test_solve_prints_one_json_line_for_each_scenario_and_nothing_else():
    optima = read_rows(SMALL / "optima.csv")
    files = [SMALL / row["scenario"] for row in optima]
    done = subprocess.run(
        [sys.executable, "-m", "planner", "solve", *files, "--json"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert [r["objective"] for r in results] == pytest.approx(
        [float(row["optimum"]) for row in optima]
    )
    ids = [row["id"] for row in read_rows(SMALL / "demand.csv")]
    for result in results:
        assert (result["format"], result["status"]) == (1, "optimal")
        shares = {}
        for row in result["allocation"]:
            shares[row["point"]] = shares.get(row["point"], 0) + row["share"]
        assert list(shares) == ids
        assert list(shares.values()) == pytest.approx([1] * len(ids))
        # Only people who choose for themselves spread over several centres.
        assert (len(result["allocation"]) > len(ids)) == (result["model"] == "walk-in")
        assert {row["site"] for row in result["allocation"]} <= {
            None,
            *(site["id"] for site in result["sites"]),
        }
        assert all(
            ("level" in site) == (result["model"] == "least-cost") for site in result["sites"]
        )


def test_split_shares_add_up_to_one(queuemap, tmp_path):
    _, out, _ = queuemap(
        "solve", edited(tmp_path, "centres = 2", "centres = 1\nsplit = true"), "--json"
    )
    totals = {}
    for row in json.loads(out)["allocation"]:
        totals[row["point"]] = totals.get(row["point"], 0) + row["share"]
    assert len(json.loads(out)["allocation"]) > len(totals) == 8
    assert list(totals.values()) == pytest.approx([1] * 8)


def test_no_plan_is_status_1_and_the_rest_are_still_solved(queuemap, tmp_path):
    impossible = edited(tmp_path, '"wait"', '"time-in-centre"')
    status, out, _ = queuemap("solve", impossible, WAIT, "--json")
    first, second = map(json.loads, out.splitlines())
    assert (status, first["status"], first["objective"], second["objective"]) == (
        1,
        "infeasible",
        None,
        9912,
    )
    assert "the least is 20" in first["reason"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.toml"], "Cannot open"),
        (["solve", WAIT, "--method", "best"], "solve.method"),
        (["solve", WAIT, "--seconds", "0"], "solve.seconds"),
        (["solve", SMALL / "fewest-centres.toml", "--method", "paper"], "fewest-centres"),
        (["inspect", SMALL / "levels.csv"], "No row has a usable location"),
        (["curve", WAIT, "--against", "money"], "centres, servers"),
        (["sweep", WAIT, "--vary", "model.centres"], "NAME=VALUE"),
        (["simulate", WAIT, "--close", "Z"], "Z"),
        (["export", WAIT, "--out", WAIT / "below-a-file"], "Cannot write"),
        (["--passcode", "without-sharing"], "add --share"),
        (["--share", "--address", "127.0.0.1", "--passcode", "1"], "easily guessed"),
    ],
)
def test_bad_input_is_status_2_with_a_message(queuemap, arguments, message):
    status, _, error = queuemap(*arguments)
    assert status == 2
    assert message in error


def test_inspect_gives_ids_as_text(queuemap):
    status, out, _ = queuemap("inspect", SMALL / "demand.csv", "--crs", "planar", "--json")
    result = json.loads(out)
    assert (status, result["rows"], result["located"], result["points"][0]["id"]) == (
        0,
        8,
        8,
        "082",
    )


def test_curve_and_sweep_agree_with_solve(queuemap):
    curve = json.loads(
        queuemap("curve", WAIT, "--values", "1:3", "--one-line", "--seconds", 9, "--json")[1]
    )
    sweep = json.loads(queuemap("sweep", WAIT, "--vary", "model.centres=1:3", "--json")[1])
    scenario = planner.load_scenario(WAIT)
    expected = [planner.solve(scenario.changed({"model.centres": n})).objective for n in (1, 2, 3)]
    assert (
        [p["objective"] for p in curve["points"]]
        == [c["objective"] for c in sweep["cells"]]
        == expected
    )
    assert "3 of 3 plans were kept" in queuemap("sweep", WAIT, "--vary", "model.centres=1:3")[2]


def test_simulate_repeats_for_a_seed_and_worsens_in_a_surge(queuemap):
    calm, again, surge = (
        json.loads(queuemap("simulate", WAIT, "--json", *more)[1])
        for more in ([], [], ["--surge", 1.3])
    )
    assert calm == again
    assert all(
        s["simulated"] < c["simulated"]
        for c, s in zip(calm["centres"], surge["centres"], strict=True)
    )


def test_an_exported_project_solves_to_the_exported_plan(queuemap, tmp_path):
    assert queuemap("export", WAIT, "--out", tmp_path, "--curve", "--stress")[0] == 0
    assert {"report.pdf", "report.html", "plan.xlsx", "plan.gpkg", "curve.svg"} <= {
        f.name for f in tmp_path.iterdir()
    }
    again = json.loads(queuemap("solve", tmp_path / "project.zip", "--json")[1])
    assert [site["id"] for site in again["sites"]] == [
        row["\ufeffId"] for row in read_rows(tmp_path / "centres.csv")
    ]


def test_the_public_api_is_this_list():
    assert planner.__all__ == [
        "InputError",
        "Plan",
        "Scenario",
        "evaluate",
        "load_scenario",
        "simulate",
        "solve",
    ]
    assert all(callable(getattr(planner, name)) for name in planner.__all__)
