"""From a written tree to numbers.

`quantities` names what the homework speaks of, `spellings` finds it among a student's letters,
`customs` reads the notation around the letters, `draws` gives them random values, `points`
evaluates, and `agreement` compares.
"""
