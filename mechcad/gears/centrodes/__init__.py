"""The fixed and moving centrodes of a plane motion, and the wheels that reproduce it by rolling."""
