"""The solver of a plant's loops, for any number of circuits and controllers."""

from dataclasses import dataclass
from enum import IntEnum

from .fixed_point import MAX_ROUNDS, ROUGH
from .mixing import Mixing
from .numerics import clamp

MOST_ROUNDS = 50 * MAX_ROUNDS  # of one attempt at a step
MOST_TURNS = 12  # that each switch gets, before they are searched one inside the other
ROUGH_SHARE = ROUGH / 300.0  # of a smooth signal's nominal value
NONE = -1


class Verdict(IntEnum):
    AGAIN = 1  # run a round with the new guesses
    SWITCHED = 2  # the same, but the last round was consistent, and it is a flow or a command that has moved
    SOLVED = 3
    FAILED = 4  # the last round stands


@dataclass
class LoopSolver(Mixing):
    """It is told each round's results, and proposes the next guesses. It steps no component itself.

    Set each unknown's `guess` and call `begin`. Then run a round, set each `result` and call `advance`, until that
    says SOLVED or FAILED.

    The smooth signals, such as temperatures, are settled for each try of the switches, which are flows and commands.
    So a controller only sees temperatures that belong to the flow that it is shown. The switches are searched in turn,
    with rough temperatures while a flow is far from its solution. If that fails, they are searched one inside the
    other with exact temperatures, which is surer but takes ever longer as their number grows.
    """

    rounds: int = 0
    thorough: bool = False  # this is the second attempt
    active: int = NONE  # the switch that moved last
    turns: int = 0
    ran_away: bool = False  # a search found no solution within its reach, and the first guesses are back
    running_slope: float = -1.0  # of a lone smooth signal while a pump ran, which the next search starts from

    def begin(self) -> None:
        for unknown in self.unknowns:
            unknown.first = unknown.guess
            unknown.reach = 0.0
        self.thorough = self.ran_away = False
        self.begin_attempt()

    def begin_attempt(self) -> None:
        self.rounds = self.turns = self.tries = 0
        self.active = NONE
        for i in range(self.switches):
            self.unknowns[i].search.start(self.unknowns[i].low, self.unknowns[i].high)

    def advance(self) -> Verdict:
        if self.ran_away:
            return Verdict.FAILED
        self.rounds += 1
        self.tries += 1
        due = self.due_switch()
        settled = self.settled(due)
        if not settled and self.tries < MAX_ROUNDS and self.rounds < MOST_ROUNDS:
            if self.switches + 1 < len(self.unknowns):
                within_reach = self.mix()
                return Verdict.AGAIN if within_reach else self.retreat()
            if self.tries == 1 or not self.unknowns[self.switches].search.exhausted():
                within_reach = self.search_alone()
                return Verdict.AGAIN if within_reach else self.retreat()
        if due == NONE:
            return Verdict.SOLVED if settled else self.give_up()
        return self.move_switch(due)

    def due_switch(self) -> int:
        """The switch to move next: the active one until it fits, or the innermost one that does not."""
        first = 0 if self.thorough or self.active == NONE else self.active
        for count in range(self.switches):
            i = (first + count) % self.switches
            switch = self.unknowns[i]
            if not switch.search.accepts(switch.guess, switch.result, switch.allowance()):
                return i
        return NONE

    def settled(self, due: int) -> bool:
        """Whether the smooth signals fit. They may be rough by as much as the switch that is due is wrong."""
        rough = 0.0
        if due != NONE and not self.thorough:
            switch = self.unknowns[due]
            wrong = abs(switch.result - switch.guess) / (abs(switch.result) + abs(switch.guess))
            rough = ROUGH_SHARE * wrong if wrong > 1e-4 else 0.0
        for i in range(self.switches, len(self.unknowns)):
            unknown = self.unknowns[i]
            misfit = abs(unknown.result - unknown.guess)
            if not (misfit <= unknown.allowance() or misfit <= rough * unknown.nominal):
                return False
        return True

    def search_alone(self) -> bool:
        """A lone smooth signal gets a search that keeps its solution bracketed."""
        unknown = self.unknowns[self.switches]
        at_rest = self.switches > 0
        for i in range(self.switches):
            at_rest = at_rest and self.unknowns[i].guess == 0.0
        if self.tries == 1:
            unknown.search.start(unknown.low, unknown.high, -1.0 if at_rest else self.running_slope)
        proposal = unknown.search.next(unknown.guess, unknown.result)
        if not at_rest:
            self.running_slope = unknown.search.slope
        return unknown.move_to(proposal)

    def move_switch(self, due: int) -> Verdict:
        switch = self.unknowns[due]
        if due != self.active:
            self.take_turn(due)
        if switch.search.exhausted() or self.rounds >= MOST_ROUNDS or self.turns > MOST_TURNS * self.switches:
            return self.give_up()
        tried = switch.guess
        proposal = switch.search.next(tried, switch.result)
        within_reach = switch.move_to(proposal)
        if not within_reach:
            return self.retreat()
        self.tries = 0
        if self.thorough:
            for i in range(due):
                self.unknowns[i].search.start(self.unknowns[i].low, self.unknowns[i].high)
        else:
            self.predict(tried, switch.guess)
        return Verdict.SWITCHED

    def take_turn(self, due: int) -> None:
        """What an earlier turn of this switch learnt no longer holds, as the others have moved since."""
        self.active = due
        if not self.thorough:
            self.turns += 1
            self.unknowns[due].search.start(self.unknowns[due].low, self.unknowns[due].high)
            for unknown in self.unknowns:
                unknown.trend.flow = 0.0

    def predict(self, flow: float, next_flow: float) -> None:
        """Start the smooth signals where they are likely to settle at the next flow."""
        for i in range(self.switches, len(self.unknowns)):
            unknown = self.unknowns[i]
            settled = unknown.search.estimate(unknown.guess, unknown.result)
            likely = unknown.trend.predict(flow, settled, next_flow)
            unknown.guess = clamp(likely, unknown.low, unknown.high)

    def give_up(self) -> Verdict:
        if self.thorough or self.switches == 0:
            return Verdict.FAILED
        self.thorough = True
        self.start_over()
        return Verdict.AGAIN

    def retreat(self) -> Verdict:
        """End a search that ran away. Its first round is repeated, since its last one means nothing."""
        self.ran_away = True
        self.start_over()
        return Verdict.AGAIN

    def start_over(self) -> None:
        for unknown in self.unknowns:
            unknown.guess = unknown.first
        self.remembered = 0
        self.running_slope = -1.0
        self.begin_attempt()
