"""The text that chapters are made of: Markdown, numbers, references and own text."""
