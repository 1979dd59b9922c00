"""Winds: their files, turbulence, and what a lidar sees of them."""
