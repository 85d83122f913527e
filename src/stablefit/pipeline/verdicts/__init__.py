"""Whether a printed number holds: the rules, the explanations and the claims."""
