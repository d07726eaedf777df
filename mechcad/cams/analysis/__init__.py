"""What every kind of cam is put through once it is solved: sizing, checks, loads, milling and display."""
