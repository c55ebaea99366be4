"""Exchange with other tools: foreign FMUs and SSP packages."""
