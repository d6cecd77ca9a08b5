"""Valiron's orthogonal λ-calculus: its text, and its types."""
