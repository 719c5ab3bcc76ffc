"""Say whether the paper replicates: every point, every claim and every departure."""
