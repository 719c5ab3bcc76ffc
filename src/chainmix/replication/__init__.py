"""The whole pipeline. The library imports none of it."""
