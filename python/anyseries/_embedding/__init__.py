"""The ways out to compiled code: the header, function pointers and exported tables."""
