"""A model and data in, tables out."""
