"""A file for each method, since its cells' digest covers that file."""
