"""What people write, read into designs, curves and functions: design files, formulas, tables and drawings."""
