"""The meanings that an expression can take: components, words of matrices or index notation."""
