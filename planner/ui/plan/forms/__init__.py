"""The Plan page's settings: a form for each model, in a planner's words."""
