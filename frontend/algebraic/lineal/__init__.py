"""Arrighi and Dowek's linear-algebraic λ-calculus: its text, and its two sorts."""
