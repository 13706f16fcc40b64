"""Runs a folder of plants. Private."""
