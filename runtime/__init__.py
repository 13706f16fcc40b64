"""Private: plant files, logs, execution and results."""
