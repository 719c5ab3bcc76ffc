"""Summaries of a fit, and report.html."""
