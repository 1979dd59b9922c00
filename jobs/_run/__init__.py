"""Runs a job, for one turbine or a farm, into a folder: here, in a subprocess, or beside a baseline."""
