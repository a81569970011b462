"""What the searches over sites and staff share: walk-in, the ambulances and shortest trips."""
