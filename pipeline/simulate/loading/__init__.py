"""The kinds of model: a function in a file or module, a live function, and a program."""
