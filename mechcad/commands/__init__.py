"""The commands of `mechcad`, and how they show a result in the terminal."""
