"""Everything that wecp raises on purpose."""


class WecpError(Exception):
    """The base of wecp's errors. The message is written for the user."""


class InputError(WecpError, ValueError):
    """A file, a graph or an option cannot be used. The command line exits 2."""


class SolverError(WecpError):
    """A solver died or gave a false answer. The command line exits 1."""


class VerificationError(WecpError):
    """Cliques or a certificate do not fit the graph. The command line exits 1."""


class GaveUp(WecpError):
    """A backend stopped without an answer, which makes the status `unknown`."""
