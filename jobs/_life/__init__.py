"""The years that a damaged tower has left, and the plan that buys the most of them."""
