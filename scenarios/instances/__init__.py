"""One running FMU, of each version and kind of FMI."""
