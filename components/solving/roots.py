"""A root finder that its caller drives, since model code cannot pass functions."""

from dataclasses import dataclass

MAX_TRIALS = 100  # after which a caller should give up


@dataclass
class Bracket:
    """Regula falsi with the Anderson-Bjorck correction, between two points with residuals of opposite sign."""

    x_old: float = 0.0
    r_old: float = -1.0
    x_new: float = 1.0
    r_new: float = 1.0

    def start(self, x_old: float, r_old: float, x_new: float, r_new: float) -> None:
        self.x_old = x_old
        self.r_old = r_old
        self.x_new = x_new
        self.r_new = r_new

    def guess(self) -> float:
        return self.x_new - self.r_new * (self.x_new - self.x_old) / (self.r_new - self.r_old)

    def update(self, x: float, residual: float) -> None:
        """Take in the residual at the last guess."""
        if (residual > 0.0) == (self.r_new > 0.0):
            shrink = 1.0 - residual / self.r_new if self.r_new != 0.0 else 0.5
            self.r_old *= shrink if shrink > 0.1 else 0.5
        else:
            self.x_old = self.x_new
            self.r_old = self.r_new
        self.x_new = x
        self.r_new = residual

    def width(self) -> float:
        return abs(self.x_new - self.x_old)
