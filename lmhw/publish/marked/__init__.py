"""What `lmhw check` shows: a student's marks in the terminal and on a page, and a class's."""
