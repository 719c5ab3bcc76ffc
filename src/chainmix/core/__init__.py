"""Values and no algorithm: sequences, counts, chains and the fitted model."""
