"""The replication as an article."""
