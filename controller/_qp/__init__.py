"""Quadratic programs (QPs) and the libraries that solve them. Nothing here knows of turbines."""
