"""A study turns cases into one table. Campaigns, tunings and lives are programs on it."""
