"""The edge bound: edges of which no two fit in one clique each need cliques of their own."""

from wecp.bounds.bound import NO_BOUND, Bound
from wecp.instance import Cover, Instance
from wecp.reductions.pins import cliques_needed, find_pins
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.switches import technique


@technique("edge-bound", otherwise=lambda _: NO_BOUND)
def edge_bound(instance: Instance, cover: Cover | None = None, deadline: Deadline = NEVER) -> Bound:
    """The bound of the best pins found. A good cover shows where to look, and when to stop."""
    enough = None if cover is None else instance.size(cover)
    pins = find_pins(instance, enough, cover, deadline)
    witness = {"kind": "edges", "edges": [[pin.u, pin.v] for pin in pins]}
    return Bound(cliques_needed(pins), "edge bound", witness)
