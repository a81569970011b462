"""The least travel: the p-median, with or without capacities."""
