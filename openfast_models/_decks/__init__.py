"""Reading and editing a deck's files, and carrying them between versions."""
