"""Fatigue damage of a steel tube: S-N curves, the stress around it, and its years as the wall thins."""
