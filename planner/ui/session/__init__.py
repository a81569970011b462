"""Who is at this browser tab, and what they are working on."""
