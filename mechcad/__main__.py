"""`python -m mechcad`."""

from mechcad.cli import main

main()
