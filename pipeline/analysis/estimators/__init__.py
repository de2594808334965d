"""The estimators, which turn a measure's runs into an interval for a mean or a difference."""
