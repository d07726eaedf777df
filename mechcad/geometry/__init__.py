"""Plane geometry with exact derivatives. Points are complex numbers and angles are radians."""
