"""Tries rules on simulated plants. See docs/validation.md."""
