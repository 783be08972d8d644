"""From a screened solution to the JSON."""
