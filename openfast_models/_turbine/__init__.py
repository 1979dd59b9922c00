"""Deriving the controller's turbine from a deck and from probes of it."""
