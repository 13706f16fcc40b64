"""Tries rules against simulated faults. Private."""
