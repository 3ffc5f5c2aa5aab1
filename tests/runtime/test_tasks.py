import time
from functools import partial

from wecp.runtime import tasks
from wecp.runtime.deadline import NEVER
from wecp.runtime.workers import Finished


class Race:
    """The first message of one task ends all wish for another."""

    def __init__(self, jobs):
        self.jobs, self.due, self.heard, self.dropped = jobs, list(jobs), [], set()

    def next(self):
        return self.due.pop(0) if self.due else None

    def job(self, task):
        return self.jobs[task]

    def wants(self, task):
        return task not in self.dropped

    def take(self, task, message):
        self.heard.append((task, message))
        self.dropped |= {"endless", "quick"}

    def tick(self):
        pass


def test_a_task_that_is_no_longer_wanted_makes_room(monkeypatch):
    monkeypatch.setattr(tasks, "GRACE_SECONDS", 2)
    endless, quick = partial(map, time.sleep, [600]), partial(range, 1)
    race = Race({"endless": endless, "quick": quick, "slow": partial(map, time.sleep, [0.1])})
    tasks.run_tasks(race, 2, NEVER)
    ended = [task for task, message in race.heard if message == Finished()]
    assert ended == ["quick", "slow"]
