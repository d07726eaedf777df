"""Two gears on fixed axes, or a pinion and a rack."""
