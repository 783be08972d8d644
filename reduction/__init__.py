"""Field books and instrument files, methods, adjustment, simulation and reports."""
