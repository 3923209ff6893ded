from anyseries._checks import Floats
from anyseries._native.maps import Map
from anyseries._native.sampler import Sampler

class BrownianSampler(Sampler):
    def __init__(self, kept: Floats, added: Floats, map: Map | None, first: int) -> None: ...
