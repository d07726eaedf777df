"""Chains of links, each described in the Frenet frame of the path that its first end runs along."""
