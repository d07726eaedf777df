"""Parameter sweeps and optimisation: many variants of one design."""
