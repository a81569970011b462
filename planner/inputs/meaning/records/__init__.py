"""Recorded visits: from a table in any of DHIS2's layouts to one figure for each centre."""
