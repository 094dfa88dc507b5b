"""The answer of `hitless limit` in words. Each function takes what `--json` prints."""

from collections.abc import Iterator

from hitless.registry import BASELINE
from hitless.results.records import Row
from hitless.results.wording import Line, counted, listed, percent

BASELINE_NAME = f"static routing ({BASELINE})"
_MARGINS = {"unprotected_share": "protection", "above_limit_share": "the maximum utilisation"}
"""By the key of the share of the traffic that is carried without them."""


def sides(answer: Row) -> dict[str, str]:
    """The name of each side, by the prefix of its keys."""
    return {"": answer["scenario"]["engine"], "baseline_": BASELINE_NAME}


def limit_text(answer: Row, prefix: str) -> str:
    """One side's limit, such as "1.25" or "at least 1024"."""
    value = answer[f"{prefix}limit"]
    if value is None:
        return "none"
    if not answer[f"{prefix}at_end_of_range"]:
        return f"{value:g}"
    return f"{'at least' if answer['vary'] == 'growth' else 'at most'} {value:g}"


def port_pairs_at_limit(answer: Row, prefix: str) -> int | None:
    """Those installed at one side's limit, if it has one."""
    by_value = {row["value"]: row["installed_port_pairs"] for row in answer[f"{prefix}tried"]}
    return by_value.get(answer[f"{prefix}limit"])


def _clause(answer: Row, prefix: str) -> str:
    name = sides(answer)[prefix]
    value = limit_text(answer, prefix)
    if answer[f"{prefix}limit"] is None:
        return f"{name} fails at the easiest value tried"
    if answer["vary"] == "growth":
        return f"{name} carries {value} times the traffic"
    pairs = port_pairs_at_limit(answer, prefix)
    return f"{name} needs hardware for {value} times the peaks ({pairs:,} port pairs)"


def target_text(answer: Row) -> str:
    """The loss that is allowed."""
    target = answer["blocking_target"]
    return f"at most {percent(target)}" if target else "nothing"


def answer_sentence(answer: Row) -> str:
    """Both limits."""
    return (
        f"To lose {target_text(answer)}, {_clause(answer, '')}, and {_clause(answer, 'baseline_')}."
    )


def doubts(answer: Row) -> Iterator[str]:
    """The warnings that each side's limit must be read with."""
    for prefix, name in sides(answer).items():
        trials = sorted(answer[f"{prefix}tried"], key=lambda row: row["value"])
        easiest_first = trials if answer["vary"] == "growth" else trials[::-1]
        if not answer[f"{prefix}monotone"]:
            yield _not_monotone(name, easiest_first, answer["blocking_target"])
        yield from _margins_given_up(name, easiest_first, answer[f"{prefix}limit"])


def _not_monotone(name: str, trials: list[Row], target: float) -> str:
    met = [row["blocked_share"] <= target for row in trials]
    miss = met.index(False)
    again = met.index(True, miss)
    return (
        f"blocking is not monotone: {name} misses the target at {trials[miss]['value']:g} and "
        f"meets it again at {trials[again]['value']:g}; the limit stops before the miss"
    )


def _margins_given_up(name: str, trials: list[Row], limit: float | None) -> Iterator[str]:
    """Carrying comes first, so hardware runs out of protection or spare capacity much sooner."""
    at_limit = next((row for row in trials if row["value"] == limit), {})
    for key, margin in _MARGINS.items():
        if not at_limit.get(key):
            continue
        keeping = [bool(row[key]) for row in trials].index(True)
        last = "not even the easiest keeps"
        if keeping:
            last = f"{trials[keeping - 1]['value']:g} is the hardest that keeps"
        yield (
            f"at its limit, {name} has given up {margin} for {percent(at_limit[key])} of the "
            f"traffic; of the values tried, {last} it"
        )


def _link(row: Row) -> str:
    return f"{row['source']} to {row['target']}"


def _bottleneck_lines(answer: Row) -> Iterator[Line]:
    found = answer["bottleneck"]
    where = f"at {answer['vary']} {found['value']:g}"
    loss = f"which loses {percent(found['blocked_share'])}"
    short = (
        [f"ports at {listed([row['node'] for row in found['nodes']])}"] if found["nodes"] else []
    )
    if found["fibres"]:
        short.append(f"channels from {listed([_link(row) for row in found['fibres']])}")
    if not short:
        cause = "the loss comes from forecasts, cuts, reach or the engine"
        yield "Runs out first", f"nothing {where}, {loss}: {cause}"
        return
    yield "Runs out first", f"{where}, {loss}: {'; '.join(short)}"
    to_add = [
        f"{counted(row['port_pairs'], 'port pair')} at {row['node']}"
        for row in found["add_port_pairs"]
    ]
    to_add += [
        f"{counted(row['fibres'], 'fibre')} each way from {_link(row)}"
        for row in found["add_fibres"]
    ]
    yield "Add", ", ".join(to_add)
    yield "Checked", f"with those, the run {where} {_effect(answer)}"


def _effect(answer: Row) -> str:
    before = answer["bottleneck"]["blocked_share"]
    after = answer["bottleneck"]["blocked_share_after"]
    loss = f"loses {percent(after) if after else 'nothing'}"
    if after <= answer["blocking_target"]:
        return f"{loss}, and meets the target"
    if after < before:
        return f"{loss}: they help, but it still misses the target"
    return f"{loss}: they do not help"


def limit_lines(answer: Row) -> Iterator[Line]:
    """What follows the answer."""
    if answer["bottleneck"]:
        yield from _bottleneck_lines(answer)
    scenario = answer["scenario"]
    hardware = "as the network's files give it" if answer["hardware_given"] else "designed"
    yield "Hardware", f"{hardware}, with design seed {scenario['design_seed']}; limits move with it"
    steps = counted(answer["planned_steps"] - scenario["warmup"], "step")
    yield "Window", f"{steps} of {scenario['interval']:g} minutes, after the warm-up"
    trials = len(answer["tried"]) + len(answer["baseline_tried"])
    yield "Search", f"{trials} whole runs, at values about 1.5 % apart near each limit"
