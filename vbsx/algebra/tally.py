"""The counting rules, and the count that they make."""

from dataclasses import asdict, dataclass

from vbsx.algebra.deadline import check_deadline


@dataclass(frozen=True)
class Operations:
    """How many additions, multiplications, divisions and comparisons a computation takes.

    A pointwise product, sum or quotient is one operation a cell. A sum or a maximum of n numbers is n - 1
    additions or comparisons. Zeros and ones earn no discount.
    """

    add: int = 0
    multiply: int = 0
    divide: int = 0
    compare: int = 0

    @property
    def total(self) -> int:
        return self.add + self.multiply + self.divide + self.compare

    def __add__(self, other: "Operations") -> "Operations":
        return Operations(
            self.add + other.add,
            self.multiply + other.multiply,
            self.divide + other.divide,
            self.compare + other.compare,
        )

    def __sub__(self, other: "Operations") -> "Operations":
        return self + Operations(-other.add, -other.multiply, -other.divide, -other.compare)

    def as_dict(self) -> dict[str, int]:
        return {**asdict(self), "total": self.total}

    def __str__(self) -> str:
        return f"{self.add}/{self.multiply}/{self.divide}/{self.compare} = {self.total}"


class Tally:
    """A running count. `frame` is the number of cells worked on, and `cells` the number in the result."""

    __slots__ = ("add", "compare", "divide", "multiply")

    def __init__(self) -> None:
        self.add = self.multiply = self.divide = self.compare = 0

    def record(self, kind: str, frame: int, cells: int) -> None:
        """Count one operation on tables. A product of 16 cells summed down to 8 is ("multiply", 16, 8)."""
        check_deadline()
        if kind == "multiply":
            self.multiply += frame
            self.add += frame - cells
        elif kind == "add":
            self.add += frame
        elif kind == "sum":
            self.add += frame - cells
        elif kind == "optimise":
            self.compare += frame - cells
        elif kind == "divide":
            self.divide += frame

    def absorb(self, other: "Tally") -> None:
        for name in self.__slots__:
            setattr(self, name, getattr(self, name) + getattr(other, name))

    @property
    def operations(self) -> Operations:
        return Operations(self.add, self.multiply, self.divide, self.compare)
