"""Drawings of circuits, of their wire graphs and of counts."""
