"""Reading measured counts, from files or from Python, as bits by the name of their circuit."""
