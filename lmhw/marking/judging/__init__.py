"""From chains to verdicts.

`readings` gives each side its meaning, `links` walks along a chain, `slips` says why a link fails,
`answers` judges the last form of each target, and `conventions` settles what is ambiguous.
"""
