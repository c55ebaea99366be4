"""Keeping a loop that is coupled by heat from swinging ever wider."""

from dataclasses import dataclass

SWING = 10.0  # K to either side of the store, from one step to the next; no sound exchanger comes near it


@dataclass
class ReturnDamper:
    """Passes on how far the return temperature lies above the store's, and damps that once it has swung.

    More heat implies a warmer return, from which the collector gives less heat in the next step. If the collector
    loses more per kelvin than the exchanger passes, each such swing is wider than the last, at any step length.
    """

    excess: float = 0.0  # K that the last step gave
    share: float = 1.0  # of the way to the implied excess that one step goes

    def follow(self, implied: float, effectiveness: float) -> float:
        """The excess to give. `effectiveness` is the exchanger's conductance over the loop's capacity rate.

        A collector's heat falls by at most that rate per kelvin of inlet, so the loop's gain is at most
        1 / effectiveness - 1. The inverse of this gain is a share that is always stable, and none is needed above 0.5.
        """
        stable = min(1.0, effectiveness / max(1.0 - effectiveness, 0.5))
        if implied * self.excess < 0.0 and min(abs(implied), abs(self.excess)) > SWING:
            self.share = max(0.5 * self.share, min(self.share, stable))
        self.excess += max(self.share, stable) * (implied - self.excess)
        return self.excess
