"""Spatial linkages: single loops of revolute and ball joints, and pairs of touching levers."""
