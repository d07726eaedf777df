"""Two cams on one shaft, whose arms guide a pen along any curve."""
