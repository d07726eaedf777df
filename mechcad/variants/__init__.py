"""Many versions of one design: swept over a grid or a table, or searched for the best."""
