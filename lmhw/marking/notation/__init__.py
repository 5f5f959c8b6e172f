"""From a student's LaTeX to chains of trees, which say what is written and not yet what it means.

`characters` drops what is only looks, `tokens` joins a letter to its scripts, `chains` cuts at
each = sign, and `grammar` parses what stands between two signs.
"""
