"""Patients who choose a centre by trip and wait: their equilibrium, and a search over it."""
