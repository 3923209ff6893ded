MOST: float
