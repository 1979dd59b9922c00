"""From the plant's signals to those that the controller believes."""
