"""ElastoDyn's tower gauges: the deck's own keep their numbers, and ours follow them."""

from collections.abc import Sequence

from .inputs import InputFile

MAX_DECK_GAUGES = 9


class TowerGauges:
    """A gauge sits at the middle of one of the tower's equal elements."""

    def __init__(self, elasto: InputFile) -> None:
        self._elasto, self._elements = elasto, int(elasto.positive("TwrNodes"))
        count = int(elasto.number("NTwGages"))
        if not 0 <= count <= MAX_DECK_GAUGES:
            raise elasto.error("NTwGages", f"ElastoDyn has 0 to {MAX_DECK_GAUGES} gauges")
        self._nodes = [int(node) for node in elasto.numbers("TwrGagNd")[:count]] if count else []
        if len(self._nodes) < count:
            raise elasto.error("TwrGagNd", f"NTwGages asks for {count} nodes")
        if not all(1 <= node <= self._elements for node in self._nodes):
            raise elasto.error("TwrGagNd", f"a gauge is past the tower's last node, {self._elements} (TwrNodes)")

    @property
    def heights(self) -> list[float]:
        """Of gauge 1, 2, ..., as fractions of the tower."""
        return [(node - 0.5) / self._elements for node in self._nodes]

    def near(self, height: float) -> int:
        """The number of the gauge nearest a height. One is added there while the list has room."""
        node = min(int(height * self._elements + 1e-9) + 1, self._elements)
        if node not in self._nodes and len(self._nodes) < MAX_DECK_GAUGES:
            self._nodes.append(node)
            self._elasto.set("NTwGages", len(self._nodes))
            self._elasto.set("TwrGagNd", ", ".join(map(str, self._nodes)))
        return 1 + min(range(len(self._nodes)), key=lambda index: abs(self.heights[index] - height))

    def place(self, height: float) -> tuple[float, str]:
        """The true height and the fore-aft channel of the gauge nearest a height. The top has a channel of its own."""
        if height == 1:
            return 1.0, "TTDspFA"
        number = self.near(height)
        return self.heights[number - 1], f"TwHt{number}TDxt"

    def misses(self, heights: Sequence[float]) -> list[str]:
        """A notice for each height that a full list keeps more than half an element from its gauge."""
        numbers = {height: self.near(height) for height in heights}
        nearest = {height: self.heights[number - 1] for height, number in numbers.items()}
        where = self._elasto.where("TwrGagNd")
        return [
            f"{where}: the gauge list is full, so height {height:g} is read at {gauge:g}"
            for height, gauge in nearest.items()
            if abs(height - gauge) > 0.501 / self._elements
        ]
