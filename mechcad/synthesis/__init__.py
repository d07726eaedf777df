"""From an equation or a drawn curve to a mechanism that draws it."""
