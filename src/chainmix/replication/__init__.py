"""The Python behind the Snakemake rules. Only `lastfm.genre_sequences` and `method` are public."""
