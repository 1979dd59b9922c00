"""A site from its owner's files: their columns, their tables and records, and the climate that these come to."""
