"""The four-bar whose coupler curve comes nearest to a given curve."""
