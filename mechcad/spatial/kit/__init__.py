"""The parts of a spatial linkage: rods, hubs, pins, balls and a stand, laid out so that they never collide."""
