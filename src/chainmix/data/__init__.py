"""What was observed, and the checks on it."""
