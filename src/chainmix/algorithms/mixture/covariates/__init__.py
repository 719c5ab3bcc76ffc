"""Shares that depend on what is known of each sequence."""
