"""One step of a plant: its loops are solved, and it is cut where a component switches."""

from dataclasses import dataclass, field

from .loop_solver import LoopSolver, Verdict

SHORTEST_PART = 1e-3  # s
MOST_CUTS = 500  # in one step; after so many, what is left of it is taken whole


@dataclass
class Stepper:
    """What the master does with separate FMUs, and a plant FMU with its parts. A subclass moves the components.

    Every try at a step starts from the states that `save` kept.
    """

    solvers: list[LoopSolver] = field(default_factory=lambda: [LoopSolver()], kw_only=True)  # one for each loop

    def save(self) -> None:
        """Keep the states of the components that may have to take the next step again."""
        raise NotImplementedError

    def attempt(self, time: float, dt: float, may_cut: bool) -> float:
        """Step the components in order, with `solve` for each loop. Returns 1, or the first share that is less."""
        raise NotImplementedError

    def forecast(self, loop: int, time: float, dt: float) -> None:
        """Give each of the loop's unknowns a likely `result`, from which the search starts."""
        raise NotImplementedError

    def go_round(self, loop: int, time: float, dt: float) -> float:
        """Step the loop's members once on the guesses, and set the results.

        Returns the share of the step after which the first of them switches, or 1.
        """
        raise NotImplementedError

    def accept(self, length: float) -> None:
        """The last attempt stands. It was a whole step, or a part of this length."""
        raise NotImplementedError

    def take(self, time: float, dt: float) -> None:
        """Take a step, in parts that end where a component switches."""
        left = length = dt
        cuts = 0
        self.save()
        while True:
            may_cut = length > 2.0 * SHORTEST_PART and cuts < MOST_CUTS
            share = self.attempt(time + (dt - left), length, may_cut)
            if share < 1.0:
                length = max(SHORTEST_PART, min(share * length, length - SHORTEST_PART))
            else:
                self.accept(length)
                if length == left:
                    return
                self.save()
                length = left = left - length
            cuts += 1
            if left < 2.0 * SHORTEST_PART or cuts >= MOST_CUTS:
                length = left

    def solve(self, loop: int, time: float, dt: float, may_cut: bool) -> float:
        """Solve a loop and return 1, or return the share of the step to take first, since a member switches there."""
        solver = self.solvers[loop]
        if not solver.resume:
            self.forecast(loop, time, dt)
            solver.carry_over()
        solver.begin()
        share = 1.0
        verdict = Verdict.AGAIN
        while verdict == Verdict.AGAIN:
            last = share
            share = self.go_round(loop, time, dt)
            share = share if may_cut else 1.0
            if share == last < 1.0:  # it does not follow the guesses, so they need not settle
                break
            verdict = solver.advance(share < 1.0)
        solver.solved = verdict == Verdict.SOLVED
        solver.resume = share < 1.0 or solver.ran_away  # after that, the guesses would drift from step to step
        return share
