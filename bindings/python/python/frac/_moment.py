"""An interpreter at one moment, with the steps that lead there.

The steps are what a pickle holds, and what runs again for other values of the `param`s.
"""

import threading
import time
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from ._errors import Error, warn
from ._native import State
from ._options import seconds

T = TypeVar("T")
Files = list[tuple[str, bytes]]


class Step(NamedTuple):
    """A call of a method of `State` that changes it."""

    method: str
    arguments: tuple[Any, ...]
    timeout: float | None


class _Link(NamedTuple):
    step: Step
    previous: "_Link | None"
    declared: Collection[str]
    # Kept only if the step declares a `param`.
    before: State | None


class Moment:
    def __init__(self, state: State | None = None, last: _Link | None = None, lock: Any = None) -> None:
        self._state, self._last = state or State(), last
        # All the states that stem from one share their deadline, so their requests take turns.
        self.lock = lock or threading.RLock()
        # What a pickle held, until it is first needed.
        self._pending: tuple[list[Step], Files] | None = None

    def ask(
        self, request: Callable[[State, float | None], tuple[State, T, list[str], bool]], timeout: float | None
    ) -> T:
        """The result of a request that changes nothing."""
        with self.lock:
            deadline = _deadline(timeout)
            _, result, notes, is_complete = request(self._ready(deadline), _left(deadline))
        _tell(notes, is_complete)
        return result

    def after(self, step: Step) -> tuple["Moment", Any]:
        """The moment after a step, and the step's result."""
        with self.lock:
            deadline = _deadline(step.timeout)
            self._ready(deadline)
            moment, result, notes, is_complete = self._take(step, deadline)
        _tell(notes, is_complete)
        return moment, result

    def with_params(
        self, values: Mapping[str, str], timeout: float | None, only_latest: bool = False
    ) -> tuple["Moment", Any]:
        """Takes the steps again, from the first declaration of each `param` or from its latest."""
        with self.lock:
            deadline = _deadline(timeout)
            files, links = self._ready(deadline).files(), self._links()
            starts = {name: _declaration(name, links, only_latest) for name in values}
            first = min(starts.values())
            steps = []
            for index, link in enumerate(links[first:], first):
                steps += [Step("set", (name, values[name]), None) for name in values if starts[name] == index]
                steps.append(link.step)
            return Moment(links[first].before, links[first].previous, self.lock)._replay(steps, files, deadline)

    @property
    def declared(self) -> Collection[str]:
        """The `param`s of the latest step."""
        return self._last.declared if self._last else ()

    def _take(self, step: Step, deadline: float | None) -> tuple["Moment", Any, list[str], bool]:
        limits = [limit for limit in (step.timeout, _left(deadline)) if limit is not None]
        state, result, notes, is_complete = getattr(self._state, step.method)(
            *step.arguments, min(limits, default=None)
        )
        declared = state.declared_since(self._state)
        link = _Link(step, self._last, declared, self._state if declared else None)
        return Moment(state, link, self.lock), result, notes, is_complete

    def _replay(self, steps: Iterable[Step], files: Files, deadline: float | None) -> tuple["Moment", Any]:
        """The steps gave their warnings the first time."""
        moment, result = Moment(self._state.reusing(files), self._last, self.lock), None
        for step in steps:
            moment, result, _, is_complete = moment._take(step, deadline)
            _tell([], is_complete)
        return Moment(moment._state.reusing(None), moment._last, self.lock), result

    def _ready(self, deadline: float | None) -> State:
        if self._pending:
            moment, _ = self._replay(*self._pending, deadline)
            self._state, self._last, self._pending = moment._state, moment._last, None
        return self._state

    def _links(self) -> list[_Link]:
        links, link = [], self._last
        while link:
            links.append(link)
            link = link.previous
        return links[::-1]

    def __reduce__(self) -> tuple[Any, ...]:
        steps, files = self._pending or ([link.step for link in self._links()], self._state.files())
        return _restore, ([tuple(step) for step in steps], files)


def _restore(steps: list[tuple[Any, ...]], files: Files) -> Moment:
    moment = Moment()
    moment._pending = [Step(*step) for step in steps], files
    return moment


def _declaration(name: str, links: list[_Link], is_latest: bool) -> int:
    indices = [index for index, link in enumerate(links) if name in link.declared]
    if not indices:
        known = ", ".join(sorted({name for link in links for name in link.declared}))
        advice = f"the scripts have {known}" if known else f"declare it with `param {name} = …`"
        raise Error(f"there is no parameter `{name}`; {advice}")
    return indices[-1 if is_latest else 0]


def _deadline(timeout: float | None) -> float | None:
    limit = seconds(timeout)
    return None if limit is None else time.monotonic() + limit


def _left(deadline: float | None) -> float | None:
    return None if deadline is None else max(0.0, deadline - time.monotonic())


def _tell(notes: list[str], is_complete: bool) -> None:
    for note in notes:
        warn(note)
    if not is_complete:
        warn("the timeout cut the work short, so results may be less sharp; they still hold")
