"""Finds faults in heating plants from their logs."""
