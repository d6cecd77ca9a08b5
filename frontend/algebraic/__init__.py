"""The grammars and checkers of the lineal and orthogonal calculi."""
