"""Equations as exact polynomials, and the curves that they describe."""
