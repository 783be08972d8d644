"""From a solution to the rows that are left out, the rival readings and the warnings."""
