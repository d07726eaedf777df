"""Wheels that roll on each other, and their teeth."""
