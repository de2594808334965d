"""The kinds of model: a function that is named or passed as an object, and a command."""
