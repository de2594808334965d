"""The generators that a model makes, seeds or keeps by itself."""
