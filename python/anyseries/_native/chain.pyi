from anyseries._checks import Floats
from anyseries._copulas.binades import Binades
from anyseries._copulas.patches import Patches
from anyseries._copulas.recursion import Recursion
from anyseries._native.maps import Map
from anyseries._native.sampler import History, Sampler

BINADE_PIECES: int
PATCH_REACH: int
PATCH_TERMS: int

def next_scores(patches: Patches, scores: Floats, normals: Floats) -> Floats: ...

class ChainSampler(Sampler):
    def __init__(self, recursion: Recursion, map: Map, values: Binades | None) -> None: ...

class ChainHistory(History):
    def __init__(
        self, sampler: ChainSampler, levels: Floats, states: Floats, missing: int
    ) -> None: ...
