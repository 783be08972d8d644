"""From a book as written to a checked one, in radians and instants. Every unit and convention ends here."""
