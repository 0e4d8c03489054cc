"""What several kinds of source have in common."""
