"""Event logs that outgrow memory: sorted on disk, and then taken a batch of sequences at a time."""
