"""Reads DXF and SVG drawings: their entities are joined into chains, and the largest chain becomes a curve."""
