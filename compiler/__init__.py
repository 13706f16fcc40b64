"""Private: from syntax tree to plan, one pass a file."""
