"""Cams: from a motion to the surface that makes it, and from a surface to its motion."""
