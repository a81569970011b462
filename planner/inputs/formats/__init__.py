"""From the bytes of a file to a table, with shapes if it is a map layer."""
