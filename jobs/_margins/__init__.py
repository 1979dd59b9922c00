"""Stability margins: which runs are probed, and the functions that users, tunings and lives call."""
