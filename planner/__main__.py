"""`python -m planner` is the `queuemap` command."""

from planner.cli import main

main()
