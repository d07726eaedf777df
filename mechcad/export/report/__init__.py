"""report.html: one file that needs no network, made from a SolvedDesign alone."""
