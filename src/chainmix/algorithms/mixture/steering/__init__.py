"""Let a few known labels choose among the many groupings that the data hold."""
