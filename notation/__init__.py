"""How people write and read things: angles, dates, clocks, the field book's words, cells, tables, paper, errors."""
