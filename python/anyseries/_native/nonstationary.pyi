from collections.abc import Sequence

from anyseries._checks import Floats
from anyseries._native.maps import Map
from anyseries._native.sampler import Sampler

LONGEST_RECORD: int
PHI_SCORES: Floats

class Records:
    def __init__(self, phi: Floats, records: Sequence[Floats]) -> None: ...

class NonstationarySampler(Sampler):
    def __init__(self, factor: Floats, first: int, map: Map | Records) -> None: ...
