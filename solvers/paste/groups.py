"""Takes out the braces that equation editors add to LaTeX, and turns {a \\over b} into \\frac."""

_PAIRS = {"(": ")", "[": "]", "{": "}"}
_UNSEEN = (" ", "\t", r"\right")


def tidied_groups(tokens: list[str]) -> list[str]:
    """Braces that fill a bracket or other braces say nothing, as in I\\left( {x, t} \\right)."""
    seen = [place for place, token in enumerate(tokens) if token not in _UNSEEN]
    written = [[token] for token in tokens]
    #: Each open group's place among the tokens that are seen, and its \overs.
    opened: list[tuple[int, list[int]]] = []
    for rank, place in enumerate(seen):
        if tokens[place] == "{":
            opened.append((rank, []))
        elif tokens[place] == r"\over" and opened:
            opened[-1][1].append(place)
        elif tokens[place] == "}" and opened:
            first, bars = opened.pop()
            before = tokens[seen[first - 1]] if first else ""
            after = tokens[seen[rank + 1]] if rank + 1 < len(seen) else ""
            is_idle = _PAIRS.get(before) == after
            start, end = ([], []) if is_idle else (["{"], ["}"])
            if len(bars) == 1:
                start, end = [*start, r"\frac", "{"], ["}", *end]
                written[bars[0]] = ["}", "{"]
            written[seen[first]], written[place] = start, end
    return [token for part in written for token in part]
