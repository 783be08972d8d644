"""From a solution to each result's whole 95% interval, and the table of sources behind it (JCGM 100)."""
