"""Heat transfer, optics and fluids, as pure functions."""
