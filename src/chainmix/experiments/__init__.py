"""Data × methods × metrics, with no knowledge of Snakemake."""
