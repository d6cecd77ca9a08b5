"""The intermediate representation: gates, labelled circuits on networkx, and what can be read from them."""
