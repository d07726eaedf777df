"""The steps that every kind of cam shares: sizing, checks, loads, milling, quantities and bodies."""
