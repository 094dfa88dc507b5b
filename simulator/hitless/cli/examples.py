"""The examples that each command's help shows: what it is for, and its arguments."""

EXAMPLES = {
    "run": {
        "A synthetic day on GEANT": "--network geant",
        "Your own files": "--network links.csv --trace traffic.csv --circuit-gbps 400",
        "A year's kWh and money": "traces/example.toml --power 400zr --price-per-kwh 0.25",
    },
    "compare": {
        "On a measured day": "--network abilene --trace measured --days 1",
        "More designs, and a lower bound": "traces/example.toml --designs 5 --bound",
    },
    "limit": {
        "How much growth the hardware takes": "traces/example.toml",
        "How little hardware will do": "--network geant --vary dimensioning",
        "Without losing anything": "traces/example.toml --blocking-target 0",
    },
    "report": {
        "The page of a run": "results/run-001",
        "A campaign, judged by another target": "results/dimensioning --blocking-target 0.001",
    },
    "campaign": {
        "A short version": "experiments/thesis.toml --quick",
        "Other loads": "experiments/guard.toml --set load=[0.5,1] --out results/mine",
        "Only list the work": "experiments/thesis.toml --dry-run",
    },
    "inspect": {
        "A built-in network": "--network germany50",
        "Your own files": "--network links.csv --trace traffic.csv --unit gbps",
    },
    "convert": {
        "A network as a list of links": "--network geant --out geant.csv",
        "A measured day as a table": "--network abilene --trace measured --days 1 --out day.csv",
    },
    "solve": {
        "A step that run --save-steps kept": "results/run-001/steps/00007.step.json",
        "With a lower bound": "step.json --engine milp --time-limit 30 --out solution.json",
    },
}
_KEEP_LINES = "\b\n"
"""Marks a paragraph of a help text that is not to be filled."""


def examples_text(command: str) -> str:
    """The paragraph that follows the command's description."""
    lines = ["Examples:"]
    for purpose, arguments in EXAMPLES[command].items():
        lines += [f"  # {purpose}", f"  hitless {command} {arguments}"]
    return _KEEP_LINES + "\n".join(lines)
