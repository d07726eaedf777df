"""The keys of a cam's design, a module for each of its tables."""
