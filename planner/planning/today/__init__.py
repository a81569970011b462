"""Today's network: the most that it can do, and a plan as a list of changes to it."""
