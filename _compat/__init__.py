"""Keeps programs that were written for a release working. Nothing else in the package imports this folder."""
