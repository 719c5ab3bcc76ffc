"""The plots that a figure of the config may name."""
