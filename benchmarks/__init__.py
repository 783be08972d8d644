"""Speed and honesty, measured side by side in one run: `make bench`."""
