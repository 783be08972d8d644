"""From the JSON to text, plots and PDF."""
