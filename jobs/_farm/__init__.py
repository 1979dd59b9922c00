"""A farm in FAST.Farm. Each turbine is prepared, controlled and recorded as a single one is."""
