"""How a follower and a cam touch: the surface for a motion, and the motion for a surface."""
