"""The lift of a follower: the standard laws, and a design's segments joined into one."""
