"""Reads CSV, TSV, text and xlsx: first as a grid of cells, and then as columns of numbers or as rows of settings."""

from mechcad.inputs.tables.records import Record, read_records

__all__ = ["Record", "read_records"]
