"""Results that a release got wrong. Its folder keeps what it gave, and these say what is right."""

# 0.1.0 did not count a reply that carries an error. The tour has two of those, and the answerer sends three.
LINES = {"0.1.0": {"tour: ok 0 5 34 141 true": "tour: ok 0 5 36 201 true"}}
WIRE_RESULTS = {"0.1.0": {"answerer": {"messages": 6, "bytes": 378}}}


def corrected_lines(version, lines):
    return [LINES.get(version, {}).get(line, line) for line in lines]


def corrected_wire_result(version, side, result):
    return result | WIRE_RESULTS.get(version, {}).get(side, {})
