"""The parts of our estimator, which docs/fit.md follows in order."""
