"""Solids, made by CadQuery. It is slow to import, so only `kernel.cadquery()` loads it, when first needed."""
