"""Writers of files. They read a `SolvedDesign`, and know no kind."""
