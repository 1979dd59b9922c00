"""Holds each signal against the others and the model, and says which are not to be believed."""
