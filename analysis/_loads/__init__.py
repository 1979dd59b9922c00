"""Fatigue, extremes and the other figures of runs."""
