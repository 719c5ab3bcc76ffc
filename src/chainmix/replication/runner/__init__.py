"""The only code that knows Snakemake: the plan of jobs, their digests, workers and console."""
