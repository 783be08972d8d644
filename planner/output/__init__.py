"""A programme as text, as a setting sheet and as graphs."""
