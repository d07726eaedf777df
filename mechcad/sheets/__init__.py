"""Nests flat parts on sheets of stock. It knows of parts, and of neither mechanisms nor files."""
