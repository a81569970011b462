"""From a scenario to a checked plan, measured against today and listed as actions."""
