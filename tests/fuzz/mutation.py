"""Changes that keep an input's syntax, and so reach the code behind its parser."""

import copy
import json
import math
import re
import tomllib

NUMBERS = [0, 1, -1, 2, 3, 0.5, 90, -90, 180, 360, 361, 1e-9, 1e-320, 1e-200, 1e5, 1e7, 1e12, 1e30]
NUMBERS += [1e160, 1e308, -1e308, 2**31, 2**63, 10**400, math.nan, math.inf, -math.inf]
VALUES = [None, True, False, "", " ", "x", "1", "\0", "\ud800", "²", [], [[]], [0], [None], {}]
VALUES += [[0, 0], [[0, 0]], ["x"], {"x": 1}, {"name": 1}]
TOKENS = [*map(str, NUMBERS), "1e999", "9" * 5000, "1,234", "1.234", "²", "٣", "-", '"', "#", ""]
TOKENS += [" " * 300, "[" * 1500, "(" * 300, "\t", "\n", ";", ","]
_TOKEN = re.compile(rb"[+-]?[0-9][0-9.eE]*|[A-Za-z_]+")


def mutated(data, words, random):
    """Return the input with one value, token or line changed."""
    if data.startswith((b"PK", b"\x1f\x8b")):
        return _change_byte(data, random)
    for load, dump in (json.loads, json.dumps), (_load_toml, as_toml):
        try:
            document = load(data)
            if isinstance(document, dict) and document and random.random() < 0.9:
                _change_value(document, words, random)
                return dump(document).encode()
        except (ValueError, RecursionError):
            continue
    return (_change_token if random.random() < 0.75 else _change_line)(data, words, random)


def _load_toml(data):
    return tomllib.loads(data.decode())


def as_toml(document):
    return "".join(f"{json.dumps(key)} = {_toml(value)}\n" for key, value in document.items())


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(as_toml(value).splitlines()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if value is None:
        return "1979-05-27"  # TOML has no null, and JSON has no date.
    return repr(value) if isinstance(value, float) else json.dumps(value, default=str)


def _slots(holder):
    for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _slots(holder[key])


def _change_value(document, words, random):
    slots = list(_slots(document))
    (holder, key), (other, other_key) = random.choices(slots, k=2)
    like = words if isinstance(holder[key], str) and words else NUMBERS
    pool = random.choice([like, like, like, VALUES, VALUES, [other[other_key]], [[holder[key]]]])
    value, action = copy.deepcopy(random.choice(pool)), random.random()
    if action < 0.1:
        del holder[key]
    elif action < 0.25 and isinstance(holder, list):
        holder.insert(key, random.choice([value, copy.deepcopy(holder[key])]))
    elif action < 0.25:
        holder[random.choice([str(other_key), *random.sample(words, min(1, len(words)))])] = value
    else:
        holder[key] = value


def _change_token(data, words, random):
    tokens = list(_TOKEN.finditer(data))
    if not tokens:
        return data + random.choice(TOKENS).encode()
    # Headers are short and come first, but hold most of the choices.
    token = random.choice(tokens[:30] if random.random() < 0.3 else tokens)
    pool = words if words and token[0][:1].isalpha() and random.random() < 0.7 else TOKENS
    new = random.choice(tokens)[0] if random.random() < 0.15 else random.choice(pool).encode()
    start = token.end() if random.random() < 0.15 else token.start()
    return data[:start] + new + data[token.end() :]


def _change_byte(data, random):
    """An archive holds offsets, so its length must stay. Its headers are near the ends."""
    place = random.choice([random.randrange(len(data)), random.randint(-200, 200) % len(data)])
    return data[:place] + random.randbytes(1) + data[place + 1 :]


def _change_line(data, _words, random):
    lines = data.split(b"\n")
    start, count = random.randrange(len(lines)), random.choice([1, 1, 2, 8, len(lines)])
    moved = lines[start : start + count]
    if random.random() < 0.6:
        del lines[start : start + count]
    if random.random() < 0.6:
        place = random.randint(0, len(lines))
        lines[place:place] = moved
    return b"\n".join(lines)
