"""From the planner's targets to the demands of each time step."""
