"""The parts that every kind of mechanism shares: shaft mounts, plates, pins, hardware, and their checks."""
