"""A nacelle lidar: where it measures, and how much of the rotor's wind that tells."""
