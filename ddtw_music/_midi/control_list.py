"""A melody's controls, kept in columns: a pedalled piece has more of them than it has notes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._model import Control


@dataclass(frozen=True, eq=False)
class ControlList(Sequence[Control]):
    """In order of time. Lists share their columns, which are never written to."""

    seconds: Floats
    data: Sequence[bytes]
    tracks: Sequence[int | None]

    @classmethod
    def of(cls, controls: Iterable[Control]) -> "ControlList":
        if isinstance(controls, ControlList):
            return controls
        seconds, data, tracks = [*zip(*controls, strict=True)] or [(), (), ()]
        return cls.in_order(np.array(seconds, np.float64), data, tracks)

    @classmethod
    def in_order(
        cls, seconds: Floats, data: Sequence[bytes], tracks: Sequence[int | None]
    ) -> "ControlList":
        """Those of one time stay in the order given."""
        if (np.diff(seconds) >= 0).all():
            return cls(seconds, data, tracks)
        order = seconds.argsort(kind="stable").tolist()
        return cls(seconds[order], [data[k] for k in order], [tracks[k] for k in order])

    @cached_property
    def messages(self) -> Ints:
        """A row of three bytes for each, of which a short message's last is 0."""
        return np.array(self.data, "S3").view(np.uint8).reshape(-1, 3).astype(np.int64)

    def __len__(self) -> int:
        return len(self.data)

    def __iter__(self) -> Iterator[Control]:
        return map(Control, self.seconds.tolist(), self.data, self.tracks)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return ControlList(self.seconds[index], self.data[index], self.tracks[index])
        return Control(float(self.seconds[index]), self.data[index], self.tracks[index])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __hash__(self) -> int:
        return hash(tuple(self))
