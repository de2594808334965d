"""A document written as HTML, Markdown or LaTeX. All escaping is done here."""
