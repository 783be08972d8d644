"""From text to a book as it is `Written`: its header, its rows and their times. It needs no sky."""
