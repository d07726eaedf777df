"""Barrel cams: a track round a cylinder, for a roller that slides along its axis."""
