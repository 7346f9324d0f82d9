"""What a trade-off should find among known pairs of measures."""


def frontier(pairs):
    """The non-dominated pairs, by rising first measure."""
    kept = []
    for pair in sorted(pairs):
        if not kept or pair[1] < kept[-1][1]:
            kept.append(pair)
    return kept


def points(result, *measures):
    return [
        tuple(round(point.measures[name], 10) for name in measures) for point in result.frontier
    ]
