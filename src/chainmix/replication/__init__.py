"""What concerns this paper alone. Only `lastfm.genre_sequences` and `method` are public."""
