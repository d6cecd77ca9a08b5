"""The grammar and checker of van Tonder's λq."""
