"""The picture, the shapes on it, and the tools."""
