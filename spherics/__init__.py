"""The shared formulas. Angles are radians inside and degrees at the edges; a name carries any other unit."""
