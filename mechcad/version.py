"""The version of mechcad, which every report records."""

__version__ = "0.1.0"
