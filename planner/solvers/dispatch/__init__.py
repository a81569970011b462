"""Vehicles sent nearest-free (the hypercube system): what they reach, and a search over it."""
