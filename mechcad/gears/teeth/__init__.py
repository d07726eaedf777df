"""Involute teeth on any pitch curve, in closed form: flanks, roots, tips and their relief."""
