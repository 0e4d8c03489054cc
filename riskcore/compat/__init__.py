"""All that is kept only for earlier releases."""
