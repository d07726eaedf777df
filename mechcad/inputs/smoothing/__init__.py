"""Fits smooth functions and curves to rows that are exact, rounded or noisy."""
