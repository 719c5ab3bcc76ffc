"""One module for each of the paper's figures, holding a function of that name."""
