"""Questions that take many variants of a study to answer."""
