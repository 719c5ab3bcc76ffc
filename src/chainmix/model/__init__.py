"""Counts, kernels, forecasts and the saved form. Nothing here fits a model."""
