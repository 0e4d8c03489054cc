"""The types that the method's steps share."""
