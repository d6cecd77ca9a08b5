"""The diagnostics of the front end, by subject."""
