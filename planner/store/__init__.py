"""Saved work: the database of projects, the files they use, and projects as .zip files."""
