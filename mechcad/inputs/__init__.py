"""Reads design files, formulas, tables and drawings into designs, curves and functions."""
