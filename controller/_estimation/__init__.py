"""From measurements to the present state and a forecast."""
