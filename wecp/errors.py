"""Everything that wecp raises on purpose."""


class WecpError(Exception):
    """The base of wecp's errors. The message is written for the user.

    Example:
        >>> issubclass(wecp.InputError, wecp.WecpError)
        True
    """


class InputError(WecpError, ValueError):
    """A file, a graph or an argument cannot be used. The command line exits 2.

    Example:
        >>> wecp.solve([("a", "b", -1)])
        Traceback (most recent call last):
        wecp.errors.InputError: edge ('a', 'b'): weight '-1' is negative...
    """


class SolverError(WecpError):
    """A solver died or gave a false answer. The command line exits 1.

    Example:
        >>> wecp.solve([("a", "b")], 1, backend="external", solver="false {cnf}")
        Traceback (most recent call last):
        wecp.errors.SolverError: backend external: ...
    """


class VerificationError(WecpError):
    """Cliques or a certificate do not fit the graph. The command line exits 1.

    Example:
        >>> wecp.verify([("a", "b", 2)], [["a", "b"]])
        Traceback (most recent call last):
        wecp.errors.VerificationError: edge a - b has weight 2, but its cliques give 1
    """


class GaveUp(WecpError):
    """`solutions` or `count` stopped early. A backend raises it to make the status `unknown`.

    Example:
        >>> wecp.count(wecp.generate.plane_graph(10), time_limit=0.1)
        Traceback (most recent call last):
        wecp.errors.GaveUp: the time limit was reached
    """


class Spent(GaveUp):
    """A `Search` has used up the effort that it was given. With more, it may answer.

    Example:
        >>> issubclass(wecp.Spent, wecp.GaveUp)
        True
    """
