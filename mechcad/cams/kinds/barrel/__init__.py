"""Barrel cams: a track round a cylinder, for a roller that translates along its axis."""
