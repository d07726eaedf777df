"""Cams: the profile that gives a motion, and the motion that a profile gives."""
