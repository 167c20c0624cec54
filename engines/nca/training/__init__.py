"""Learning a rule. Only this package imports torch."""
