"""Lays flat parts out on sheets of stock. It knows parts, and neither mechanisms nor files."""
