"""From checked books to a least-squares solution."""
