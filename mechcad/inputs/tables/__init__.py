"""Tables, from CSV, TSV, text and xlsx: first a grid of cells, then columns of numbers or rows of settings."""

from mechcad.inputs.tables.records import Record, read_records

__all__ = ["Record", "read_records"]
