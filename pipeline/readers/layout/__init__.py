"""Works out the layout of a plain table, and the role of each of its columns."""
