"""What the searches over sites and staff share: walk-in, response and shortest trips."""
