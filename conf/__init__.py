"""The defaults of a study, and the bundled studies."""
