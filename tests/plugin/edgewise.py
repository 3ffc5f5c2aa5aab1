"""A backend for graphs without triangles, which uses all that a plug-in is promised."""

import wecp


class Edgewise(wecp.Backend):
    supports_distinct = True
    reads = ("solver",)

    def check(self, options):
        if options.solver != "mine":
            raise wecp.InputError("only mine will do")

    def describe(self):
        return "each edge by itself"

    def decide(self, instance, k, options):
        assert options.threads >= 1 and options.seed >= 0 and options.symmetry
        assert (instance.scale, instance.tolerance) == (1, 0)
        assert len(instance.labels) == instance.n == len(instance.dense())
        if instance.diagonal.any():
            raise wecp.GaveUp("there are vertex weights")
        cliques = {(u, v): weight for u, v, weight in instance.edges()}
        return (
            cliques if (instance.m if instance.distinct else sum(cliques.values())) <= k else None
        )
