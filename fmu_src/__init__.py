"""From a component class to an FMU."""
