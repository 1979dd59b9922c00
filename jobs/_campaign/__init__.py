"""Campaigns: controllers x winds x seeds, compared over a turbine's life."""
