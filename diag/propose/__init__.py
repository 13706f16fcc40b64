"""Private: proposes a plant file for a log."""
