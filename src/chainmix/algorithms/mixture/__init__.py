"""Our estimator. `fitting` is the way in, and docs/estimator.md explains the parts."""
