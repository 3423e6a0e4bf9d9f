"""One module a kind of figure. Each drawing function takes plain data and returns a Figure."""
