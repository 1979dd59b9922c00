"""The turbine as equations: the rotor, its available power and operating points, the tower, and their sum."""
