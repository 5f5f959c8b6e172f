"""What was found, as data and in words."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Literal, NamedTuple

from lmhw.phrase import Phrase
from lmhw.routines.search import Reading

Grade = Literal["zero", "exact", "first_order", "left_out", "differs", "unchecked"]

PARTS = {
    "position": Phrase("position"),
    "attitude": Phrase("attitude"),
    "velocity": Phrase("velocity"),
    "accel_bias": Phrase("accelerometer bias"),
    "gyro_bias": Phrase("gyroscope bias"),
    "gravity": Phrase("gravity"),
    "accel": Phrase("accelerometer noise"),
    "gyro": Phrase("gyroscope noise"),
    "accel_k": Phrase("accelerometer noise at k"),
    "gyro_k": Phrase("gyroscope noise at k"),
    "accel_k1": Phrase("accelerometer noise at k + 1"),
    "gyro_k1": Phrase("gyroscope noise at k + 1"),
    "accel_walk": Phrase("accelerometer bias walk"),
    "gyro_walk": Phrase("gyroscope bias walk"),
    "other": Phrase("something else"),
}


class Finding(NamedTuple):
    name: str  # a block such as "g11", or a key of the next state
    meaning: Phrase
    how: Phrase

    @property
    def sentence(self) -> Phrase:
        return Phrase("{name}, {meaning}, {how}.", **self._asdict())


@dataclass(frozen=True)
class Judgement:
    """The verdict on a routine. `print` gives the whole account."""

    unknown_because: Phrase | None = None
    reading: Reading | None = field(default=None, repr=False)
    grades: dict[str, Grade] = field(default_factory=dict, repr=False)  # of every block
    blocks: Sequence[Finding] = ()  # those that differ from the nearest known scheme's
    step: Sequence[Finding] = ()
    notes: Sequence[Phrase] = ()
    warnings: Sequence[Phrase] = ()

    @property
    def verdict(self) -> Literal["right", "wrong", "unknown"]:
        return "unknown" if self.unknown_because else "wrong" if self.findings else "right"

    @property
    def wrong_blocks(self) -> list[str]:
        return [] if self.unknown_because else [finding.name for finding in self.blocks]

    @property
    def wrong_step(self) -> list[str]:
        return [] if self.unknown_because else [finding.name for finding in self.step]

    @property
    def findings(self) -> list[Finding]:
        return [*self.blocks, *self.step]

    @property
    def sentences(self) -> list[Phrase]:
        sentences = [finding.sentence for finding in self.findings]
        if sentences and self.unknown_because:
            return [Phrase("These may be no mistakes. By the nearest known scheme:"), *sentences]
        return sentences

    @property
    def headline(self) -> Phrase:
        if self.unknown_because:
            return Phrase("Unknown: {reason}", reason=self.unknown_because)
        if self.findings:
            return Phrase("Wrong: {names}.", names=listed([each.name for each in self.findings]))
        if self.warnings:
            return Phrase("Right, as far as these samples can show.")
        return Phrase("Right: each block agrees with the derivative of the step.")

    def account(self) -> list[tuple[Phrase, Sequence[str]]]:
        """Labelled groups of lines, the most pressing first."""
        label = Phrase("Differs") if self.unknown_because else Phrase("Mistake")
        return [(label, self.sentences), *self.background()] if self.findings else self.background()

    def background(self) -> list[tuple[Phrase, Sequence[str]]]:
        """The warnings, and what the routine was found to be."""
        groups: list[tuple[Phrase, Sequence[str]]] = [(Phrase("Caution"), self.warnings)]
        if reading := self.reading:
            label = Phrase("Most like") if self.unknown_because else Phrase("Scheme")
            noise = [PARTS[column.source] for column in reading.noise]
            groups += [
                (label, [reading.scheme.name]),
                (Phrase("State"), [listed([PARTS[part] for part in reading.state])]),
                (Phrase("Noise"), [listed(noise)] if noise else []),
                (Phrase("Conventions"), self.notes),
            ]
        return [group for group in groups if group[1]]

    def as_json(self) -> dict[str, object]:
        reading = self.reading
        return {
            "verdict": self.verdict,
            "wrong_blocks": self.wrong_blocks,
            "wrong_step": self.wrong_step,
            "summary": self.headline,
            "findings": {finding.name: finding.sentence for finding in self.findings},
            "scheme": reading.scheme.name if reading else None,
            "state": list(reading.state) if reading else [],
            "noise": [column.source for column in reading.noise] if reading else [],
            "noise_signs": [column.sign for column in reading.noise] if reading else [],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        lines = (f"{label}: {line}" for label, lines in self.account() for line in lines)
        return "\n".join([self.headline, *lines])


def listed(items: Sequence[str]) -> str:
    """The items with the commas of the reader's language."""
    return reduce(lambda head, item: Phrase("{head}, {item}", head=head, item=item), items)
