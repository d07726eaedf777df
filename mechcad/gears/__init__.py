"""Wheels that roll on each other: involute teeth on any two pitch curves, and the checks of their mesh."""
