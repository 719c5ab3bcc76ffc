"""Gibbs sampling, for chains that share their states and differ faintly."""
