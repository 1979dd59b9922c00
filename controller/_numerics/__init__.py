"""Arrays, named coordinates and compiled loops."""
