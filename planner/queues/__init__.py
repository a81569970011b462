"""Pure queueing formulas. Rates are per hour and times are in hours unless a name says so."""
