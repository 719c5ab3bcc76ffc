"""One module for each method that config.yaml can name, holding a function of that name."""
