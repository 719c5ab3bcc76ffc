"""Download data sets, and prepare them for cells."""
