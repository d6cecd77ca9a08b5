"""From checked core terms to labelled circuits, and from those to placed programs."""
