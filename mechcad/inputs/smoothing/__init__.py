"""Smooth functions and curves from rows that are exact, rounded or noisy."""
