"""The fixed and moving centrodes of a plane motion, and the wheels that repeat it by rolling."""
