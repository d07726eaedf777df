"""A solver for each kind of cam."""
