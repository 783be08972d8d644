"""The Python API: it turns a caller's values into the layers' own, and imports each layer only when it is used."""
