"""Data: the planner's files, how they were read, and what needs correcting."""

from planner.ui.data.screen import data_screen
from planner.ui.page import page

with page("Data") as workspace:
    data_screen(workspace)
