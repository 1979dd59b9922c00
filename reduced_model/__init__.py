"""The built-in nonlinear plant, its winds and its loop."""
