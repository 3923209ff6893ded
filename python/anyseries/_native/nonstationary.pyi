from anyseries._checks import Floats
from anyseries._marginals.order_statistics import OrderStatistics
from anyseries._native.maps import Map
from anyseries._native.sampler import Sampler

class NonstationarySampler(Sampler):
    def __init__(
        self, factor: Floats, first: int, map: Map, records: OrderStatistics | None = None
    ) -> None: ...
