"""From a table to places: which column is which, where each row is, and what is wrong."""
