"""Cuts a failing program down, by deleting statements and replacing bracketed terms."""


def _groups(text):
    """The start and end of each pair of round brackets."""
    opened = []
    for at, character in enumerate(text):
        if character == "(":
            opened.append(at)
        elif character == ")":
            yield opened.pop(), at + 1


def _smaller(text):
    lines = text.splitlines(keepends=True)
    for first in range(len(lines)):
        depth = 0
        for last in range(first, len(lines)):
            depth += lines[last].count("{") - lines[last].count("}")
            if depth <= 0:
                if not depth and not lines[first].lstrip().startswith("}"):
                    yield "".join(lines[:first] + lines[last + 1 :])
                    yield "".join(lines[:first] + lines[first + 1 : last] + lines[last + 1 :])
                break
    groups = sorted(_groups(text), key=lambda group: group[0] - group[1])
    for start, end in groups:
        inner = [text[a:b] for a, b in groups if start < a and b < end][:4]
        words = [word for word in text[start:end].replace("(", " ").replace(")", " ").split() if word[0] == "m"][:2]
        for replacement in ["id", "true", "|+>", *words, *inner]:
            if len(replacement) < end - start:
                yield text[:start] + replacement + text[end:]


def shrink(text, still_fails):
    at = 0  # going on from the last success saves trying the same cuts again
    for _ in range(2):
        while found := next(
            ((n, each) for n, each in enumerate(_smaller(text)) if n >= at and still_fails(each)), None
        ):
            at, text = found
        at = 0
    return text
