"""The nine least-cost cases: against the reference, and against constraint generation."""

from statistics import geometric_mean

from benchmarks.harness import CASES, QUICK, gap_text, once, print_titled, read_rows
from benchmarks.model_cases import least_cost_case, objective_text, solve

OUR_SECONDS = 10
CAP_SECONDS = 4 if QUICK else 20


def run() -> None:
    rows, speed_ups = [], []
    for case in read_rows(CASES / "least-cost" / "reference.csv")[:: 4 if QUICK else 1]:
        ours = solve(least_cost_case(case), "auto", OUR_SECONDS)
        theirs = once(str(len(rows)), solve, least_cost_case(case), "paper", CAP_SECONDS)
        capped = theirs.status != "optimal"
        speed_up = "not proved"
        if ours.status == "optimal":
            speed_ups.append(min(theirs.seconds, CAP_SECONDS) / ours.seconds)
            speed_up = f"{'over ' * capped}{speed_ups[-1]:,.0f}"
        rows.append(
            [case["instance"], case["cv"], case["waiting_cost"], f"{float(case['best']):,.2f}"]
            + [
                text
                for plan in (ours, theirs)
                for text in (objective_text(plan, 2), gap_text(plan), f"{plan.seconds:.2f}")
            ]
            + [speed_up]
        )
    print_titled(
        f"least-cost: ours within {OUR_SECONDS} s, constraint generation capped at {CAP_SECONDS} s",
        [
            "Case",
            "cv",
            "Waiting cost",
            "Reference",
            "Ours",
            "Gap",
            "Seconds",
            "Paper's method",
            "Gap",
            "Seconds",
            "Times faster",
        ],
        rows,
    )
    if speed_ups:
        print(
            f"\nWe proved {len(speed_ups)} of {len(rows)}, at least "
            f"{geometric_mean(speed_ups):.0f} times faster (geometric mean; a capped run counts as "
            "the cap). Ours uses two cores; the paper's method runs HiGHS on one."
        )
