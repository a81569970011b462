"""Solves in the background: warm worker processes, a fair queue, and resumable batches."""
