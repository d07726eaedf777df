"""Writers of files. They know a SolvedDesign, and no mechanism."""
