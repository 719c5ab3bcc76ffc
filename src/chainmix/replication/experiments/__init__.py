"""Data × methods × metrics: cells, scores and tables."""
