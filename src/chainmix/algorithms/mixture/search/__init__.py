"""Climbing the left-out likelihood, for clusters that differ in the states that they use."""
