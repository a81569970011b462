"""Questions asked of plans: trade-offs, comparisons, what-ifs and simulation."""
