"""Plane mechanisms of links, pins and sliders."""
