"""Closed chains of revolute and ball joints in space, and pairs of touching levers."""
