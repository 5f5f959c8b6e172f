"""Marking a student's derivations, line by line.

document → notation (chains of written trees) → meaning (numbers) → judging (links and answers)
"""
