"""From an assessment to a Swedish report: notebook, chapters, figures and file formats."""
