"""Files, folders and frames in; and batches of a log that outgrows memory."""
