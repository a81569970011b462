"""The Data page: from a planner's files to points, sites and travel on a map."""
