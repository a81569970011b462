"""Searches, bounds and the HiGHS adapter. They see arrays, never files or settings."""
