"""The curves that a linkage of pins and slots draws exactly, and those linkages."""
