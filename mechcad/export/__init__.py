"""Writers of files. They know a Result, and no mechanism."""
