"""Preparing and running a case: its wind, its start and its controller."""
