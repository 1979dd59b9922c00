"""One run: its job, its controller, its plant and its results."""
