"""Knapsacks with a choice of capacity: the structure behind the covering and mobile models."""
