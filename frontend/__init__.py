"""From text to checked core terms: sources, diagnostics, grammars and checkers."""
