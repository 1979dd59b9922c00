"""The tuner: a search of a controller's settings over a campaign."""
