"""The reports' pages and plots."""
