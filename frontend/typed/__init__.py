"""The typed language: Proto-Quipper and the Selinger-Valiron calculus."""
