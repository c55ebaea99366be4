"""The master, which steps a plant's FMUs through the weather."""
