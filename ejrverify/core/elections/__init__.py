"""Elections: the value itself, its index, the restricted domains, and ways to draw them."""
