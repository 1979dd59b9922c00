"""What the turbine should do, and the simple laws for where no plan can be made."""
