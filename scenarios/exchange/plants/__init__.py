"""A scenario as one FMU, by way of a component that is generated from it."""
