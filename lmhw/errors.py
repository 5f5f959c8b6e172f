"""The expected failures. The command line turns each into one message; anything else is a bug."""


class InputError(ValueError):
    """The user's file, formula or argument cannot be used. Exit status 2."""


class BuildError(Exception):
    """A proof, a claim, a reference or a template does not hold. Exit status 1."""


class MarkupError(BuildError):
    """A fault in what a template wrote. `typed` is the text at fault, by which to find its line."""

    def __init__(self, cause: str, typed: str) -> None:
        super().__init__(f"{cause}: {typed}")
        self.typed = typed
