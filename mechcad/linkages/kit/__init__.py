"""A linkage as parts to cut and assemble: plates on layers, with pins, spacers, collars and shoes."""
