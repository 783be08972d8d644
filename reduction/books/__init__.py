"""From text to a checked book in radians and instants. Every unit and convention ends here."""
