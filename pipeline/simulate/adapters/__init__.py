"""The kinds of model: a function, named or handed over, and a command."""
