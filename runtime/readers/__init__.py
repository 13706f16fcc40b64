"""Private: reads logs of any dialect onto one time axis."""
