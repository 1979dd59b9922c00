"""Reading and editing a deck's files, and migrating them between versions."""
