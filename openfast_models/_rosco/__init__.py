"""ROSCO: its input file, its library and decks, and the baselines."""
