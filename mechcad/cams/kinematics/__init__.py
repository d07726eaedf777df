"""The contact of a cam and its follower: the profile for a motion, and the motion for a profile."""
