"""Messages that name flags, reworded for Python."""

import re

#: The flags that messages name. `solve` has keywords for the first kind, and only `read` the rest.
_OWN_FLAG = re.compile(r"--(weight|source|target|missing|distinct)( none| unknown| [A-Z\d]+\b)?")
_READ_FLAG = re.compile(r"--(format|duplicates|encoding) (\w+)|--(no-)?(header|ignore-diagonal)")


def in_keywords(message: str) -> str:
    """A message about flags, for one who calls `solve`."""

    def own(found: re.Match[str]) -> str:
        values = {" none": "None", " unknown": '"unknown"', None: "True" * (found[1] == "distinct")}
        return f"{found[1]}={values.get(found[2], (found[2] or '').strip())}"

    def of_read(found: re.Match[str]) -> str:
        name = found[1] or found[4].replace("-", "_")
        return f"wecp.read(graph, {name}={repr(found[2]) if found[1] else not found[3]})"

    message = message.replace("`wecp generate sets`", "wecp.from_sets")
    return _READ_FLAG.sub(of_read, _OWN_FLAG.sub(own, message))
