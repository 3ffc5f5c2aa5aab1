"""Another package's backends, each with a fault on purpose."""

import os
import signal
import time

import wecp
from wecp.backends.sat.backend import Sat, SatSearch
from wecp.limits import PastLimit


class FalseYes(wecp.Backend):
    def decide(self, instance, k, options):
        return {tuple(range(instance.n)): 1}


class FalseNo(wecp.Backend):
    """Wrong only where there is a weight of 3."""

    def decide(self, instance, k, options):
        return None if 3 in instance.weights else Sat().decide(instance, k, options)


class Hang(wecp.Backend):
    def decide(self, instance, k, options):
        time.sleep(600)


class Crash(wecp.Backend):
    def decide(self, instance, k, options):
        os.abort()


class Starved(wecp.Backend):
    def decide(self, instance, k, options):
        os.kill(os.getpid(), signal.SIGKILL)


class Fragile(wecp.Backend):
    """Takes the process that started it down with it, on graphs of four vertices."""

    def decide(self, instance, k, options):
        if instance.n == 4:
            os.kill(os.getppid(), signal.SIGKILL)
        return Sat().decide(instance, k, options)


class CrampedSearch(SatSearch):
    def ask(self, k, effort=None):
        if effort != 0:
            raise PastLimit("too large")
        return super().ask(k, effort)


class Cramped(wecp.Backend):
    """Can improve a few cliques at a time, but has no room for a whole question."""

    heeds_effort = True

    def open_search(self, instance, options):
        return CrampedSearch(instance, options)
