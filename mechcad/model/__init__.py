"""The words that every mechanism shares: Design, Result, Part, Check and Scene."""
