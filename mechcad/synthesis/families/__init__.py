"""The method of parametric families: a curve as the crossings of two families, or as the envelope of one."""
