from collections import Counter
from itertools import islice

import pytest

from ejrverify.search.scheduler import Scheduler

PRIORITIES = {"slow": 1, "usual": 2, "fast": 5}


def run(scheduler, order, steps):
    done = []
    for task in islice(order, steps):
        scheduler.charge(task, 1)
        done.append(task)
    return done


@pytest.mark.parametrize("order", [iter, Scheduler.queue])
def test_work_is_shared_in_proportion_to_the_priorities(order):
    scheduler = Scheduler(PRIORITIES, PRIORITIES.get)
    done = run(scheduler, order(scheduler), 80)
    assert done[:3] == list(PRIORITIES)
    assert Counter(done) == {"slow": 10, "usual": 20, "fast": 50}
    assert scheduler.total_work == 80


@pytest.mark.parametrize("order", [iter, Scheduler.queue])
def test_a_removed_task_gets_no_more_work(order):
    scheduler, done = Scheduler("abc"), []
    for task in order(scheduler):
        done.append(task)
        scheduler.remove(task)
        scheduler.remove("b")
    assert done == ["a", "c"] and scheduler.next() is None


def test_a_choice_among_some_tasks():
    scheduler = Scheduler("ab")
    scheduler.add("c", work=2)
    assert run(scheduler, scheduler.queue("bc"), 4) == list("bbbc")
    assert (scheduler.next(), scheduler.next(among="cb")) == ("a", "c")
