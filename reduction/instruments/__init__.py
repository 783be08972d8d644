"""Total stations' own files, turned into field books."""
