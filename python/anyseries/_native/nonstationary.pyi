from anyseries._checks import Floats
from anyseries._native.maps import Map
from anyseries._native.sampler import Sampler

class NonstationarySampler(Sampler):
    def __init__(self, map: Map, factor: Floats, first: int) -> None: ...
