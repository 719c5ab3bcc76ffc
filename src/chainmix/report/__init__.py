"""Summaries of a fit, and report.html."""

from chainmix.report.page import write_report

__all__ = ["write_report"]
