"""The live view: a design's report in a browser, rebuilt as its file and its numbers change."""
