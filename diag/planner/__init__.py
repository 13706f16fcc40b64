"""Plans a heat pump and its stores ahead. Private."""
