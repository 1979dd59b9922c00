"""OpenFAST decks: reading them, preparing cases from them, and running those."""
