"""The shipped rulesets: one folder of `.rules` files each."""
