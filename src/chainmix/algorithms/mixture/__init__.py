"""Our estimator: shrink each cluster's kernel to the pooled one, and average over the posterior."""
