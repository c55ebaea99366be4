"""The solver of a plant's loops, for any number of circuits and controllers."""

from dataclasses import dataclass
from enum import IntEnum

from .fixed_point import ROUGH
from .mixing import Mixing
from .numerics import clamp

MOST_TRIES = 45  # for the smooth signals at one setting of the switches, in the first attempt
MOST_TURNS = 12  # that each switch gets in it
MOST_ROUNDS = 5000  # of the second attempt
INNER_SHARE = 0.1  # of its allowance that a smooth signal may leave there, so as not to mislead the searches outside it
ROUGH_SHARE = ROUGH / 300.0  # of a smooth signal's nominal value
NONE = -1


class Verdict(IntEnum):
    AGAIN = 1  # run a round with the new guesses
    SOLVED = 2
    FAILED = 3  # the last round stands


@dataclass
class LoopSolver(Mixing):
    """It is told each round's results, and proposes the next guesses. It steps no component itself.

    Set each unknown's `guess` and call `begin`. Then run a round, set each `result` and call `advance`, until that
    says SOLVED or FAILED.

    The smooth signals, such as temperatures, are settled for each try of the switches, which are flows and commands.
    So a controller only sees temperatures that belong to the flow that it is shown. The switches are searched in turn,
    with rough temperatures while a flow is far from its solution. If that fails, all signals are searched one inside
    the other, which is surer but takes ever longer as their number grows.
    """

    rounds: int = 0
    nested: bool = False  # this is the second attempt
    active: int = NONE  # the switch whose turn it is
    turns: int = 0
    ran_away: bool = False  # a search found no solution within its reach, and the first guesses are back
    running_slope: float = -1.0  # of a lone smooth signal while a pump ran, which the next search starts from
    solved: bool = True  # this and the next are for its caller to set
    resume: bool = False  # the next step begins with the last guesses, and not with a forecast

    def carry_over(self) -> None:
        """Take the results as the guesses."""
        for i in range(self.count):
            unknown = self.unknowns[i]
            unknown.guess = clamp(unknown.result, unknown.low, unknown.high)

    def begin(self) -> None:
        for i in range(self.count):
            unknown = self.unknowns[i]
            unknown.first = unknown.guess
            unknown.reach = 0.0
            unknown.search.low = unknown.low
            unknown.search.has_under = False
        self.nested = self.ran_away = False
        self.rounds = self.turns = self.tries = 0
        self.active = NONE

    def advance(self, hold_switches: bool = False) -> Verdict:
        """With `hold_switches`, the search ends as soon as the smooth signals fit the switches as they stand."""
        if self.ran_away:
            return Verdict.FAILED
        self.rounds += 1
        if self.nested:
            return self.search_nested(hold_switches)
        self.tries += 1
        due = self.due_switch()
        if not self.settled(due):
            return self.move_smooth()
        if due == NONE or hold_switches:
            return Verdict.SOLVED
        return self.move_switch(due)

    def due_switch(self) -> int:
        """The active switch until it fits, and then the next one that does not."""
        for onwards in range(self.switches):
            i = (max(self.active, 0) + onwards) % self.switches
            switch = self.unknowns[i]
            if not switch.search.accepts(switch.guess, switch.result, switch.allowance()):
                return i
        return NONE

    def settled(self, due: int) -> bool:
        """Whether the smooth signals fit. They may be rough by as much as the switch that is due is wrong."""
        rough = 0.0
        if due != NONE:
            switch = self.unknowns[due]
            wrong = abs(switch.result - switch.guess) / (abs(switch.result) + abs(switch.guess))
            rough = ROUGH_SHARE * wrong if wrong > 1e-4 else 0.0
        for i in range(self.switches, self.count):
            unknown = self.unknowns[i]
            misfit = abs(unknown.result - unknown.guess)
            if not (misfit <= unknown.allowance() or misfit <= rough * unknown.nominal):
                return False
        return True

    def move_smooth(self) -> Verdict:
        if self.tries >= MOST_TRIES:
            return self.begin_nesting()
        within_reach = self.mix() if self.switches + 1 < self.count else self.search_alone()
        if within_reach:
            return Verdict.AGAIN
        return self.retreat()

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
        if due != self.active:  # what an earlier turn of this switch learnt no longer holds, as the others have moved
            self.active = due
            self.turns += 1
            switch.start()
            for i in range(self.count):
                self.unknowns[i].trend.flow = 0.0
        if switch.search.exhausted() or self.turns > MOST_TURNS * self.switches:
            return self.begin_nesting()
        tried = switch.guess
        within_reach = switch.move_on()
        if not within_reach:
            return self.retreat()
        self.tries = 0
        self.predict(tried, switch.guess)
        return Verdict.AGAIN

    def predict(self, flow: float, next_flow: float) -> None:
        """Start the smooth signals where they are likely to settle at the next flow."""
        for i in range(self.switches, self.count):
            unknown = self.unknowns[i]
            settled = unknown.search.estimate(unknown.guess, unknown.result)
            likely = unknown.trend.predict(flow, settled, next_flow)
            unknown.guess = clamp(likely, unknown.low, unknown.high)

    def begin_nesting(self) -> Verdict:
        self.nested = True
        self.start_over()
        return Verdict.AGAIN

    def search_nested(self, hold_switches: bool) -> Verdict:
        """Move the innermost signal that does not fit, and begin anew with those inside it."""
        due = self.due_switch()
        if due == NONE and self.settled(NONE):
            return Verdict.SOLVED
        count = self.count
        for depth in range(count if self.rounds < MOST_ROUNDS else 0):
            i = (self.switches + depth) % count
            unknown = self.unknowns[i]
            allowance = unknown.allowance() * (1.0 if i < self.switches else INNER_SHARE)
            if not (unknown.search.accepts(unknown.guess, unknown.result, allowance) or unknown.search.exhausted()):
                if hold_switches and i < self.switches:
                    return Verdict.SOLVED
                within_reach = unknown.move_on()
                if not within_reach:
                    return self.retreat()
                for inner in range(depth):
                    self.unknowns[(self.switches + inner) % count].start()
                return Verdict.AGAIN
        return Verdict.FAILED

    def retreat(self) -> Verdict:
        """End a search that ran away. Its first round is repeated, since its last one means nothing."""
        self.ran_away = True
        self.start_over()
        return Verdict.AGAIN

    def start_over(self) -> None:
        for i in range(self.count):
            unknown = self.unknowns[i]
            unknown.guess = unknown.first
            unknown.start()
        self.rounds = self.remembered = 0
        self.running_slope = -1.0
