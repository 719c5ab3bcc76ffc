"""One module for each plot that config.yaml can name, holding a function of that name."""
