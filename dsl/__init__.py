"""Private: grammar, syntax tree, units and error messages of the rule language."""
