"""Who catches a cold? Offices of any number and size, sampled from a known theory.

python -m datasets.colds --offices 200 --people 10 > colds.pl
"""

from __future__ import annotations

import argparse
import random
from collections.abc import Iterator
from dataclasses import dataclass, field

NEIGHBOUR, NURSERY, BUS, ANYONE = 0.4, 0.6, 0.25, 0.05
TRUE_THEORY = f"""\
catches_cold(Person):{NEIGHBOUR} :- sits_next_to(Person,Other), coughs(Other).
catches_cold(Person):{NURSERY} :- has_child(Person,Child), attends(Child,nursery).
catches_cold(Person):{BUS} :- commutes_by(Person,bus).
catches_cold(_Person):{ANYONE}.
"""

# Drinks, pets and ages have no effect: a learner has to find that out.
BIAS = """\
modeh(*, catches_cold(+person)).
modeb(*, sits_next_to(+person, -person)).
modeb(*, coughs(+person)).
modeb(*, has_child(+person, -child)).
modeb(*, attends(+child, #place)).
modeb(*, commutes_by(+person, #vehicle)).
modeb(*, drinks(+person, #drink)).
modeb(*, has_pet(+person, #animal)).
modeb(*, age(+person, -years)).
"""

Fact = tuple[str | int, ...]  # a predicate's name and its arguments


@dataclass
class Office:
    name: str
    facts: list[Fact] = field(default_factory=list)
    has_cold: dict[str, bool] = field(default_factory=dict)


def sample_offices(
    offices: int, people: int = 10, seed: int = 0, noise: float = 0.0
) -> Iterator[Office]:
    """`noise` is the share of labels that are flipped afterwards."""
    chance = random.Random(seed)
    for number in range(offices):
        office = Office(f"office{number + 1}")
        staff = [f"person{number * people + seat + 1}" for seat in range(people)]
        coughing = {person for person in staff if chance.random() < 0.2}
        for seat, person in enumerate(staff):
            neighbours = staff[max(seat - 1, 0) : seat] + staff[seat + 1 : seat + 2]
            causes = _describe(office, person, neighbours, coughing, chance)
            is_caused = sum(chance.random() < cause for cause in causes) > 0
            office.has_cold[person] = is_caused != (chance.random() < noise)
        yield office


def _describe(
    office: Office, person: str, neighbours: list[str], coughing: set[str], chance: random.Random
) -> list[float]:
    """Adds a person's facts, and returns the probability of each grounding that applies."""
    facts, causes = office.facts, [ANYONE]
    if person in coughing:
        facts.append(("coughs", person))
    for other in neighbours:
        facts.append(("sits_next_to", person, other))
        causes += [NEIGHBOUR] * (other in coughing)
    for birth in range(chance.choice([0, 0, 1, 2])):
        child, place = f"{person}_child{birth + 1}", chance.choice(["nursery", "school", "college"])
        facts += [("has_child", person, child), ("attends", child, place)]
        causes += [NURSERY] * (place == "nursery")
    vehicle = chance.choice(["bus", "bike", "car"])
    facts += [
        ("commutes_by", person, vehicle),
        ("drinks", person, chance.choice(["tea", "coffee", "water"])),
        ("age", person, chance.randint(20, 65)),
        *(("has_pet", person, animal) for animal in ("cat", "dog") if chance.random() < 0.3),
    ]
    return causes + [BUS] * (vehicle == "bus")


def task_text(offices: int, people: int = 10, seed: int = 0, noise: float = 0.0) -> str:
    """A task with the folds `train` and `test`. The last quarter of the offices is the test."""
    sampled = list(sample_offices(offices, people, seed, noise))
    names, trained = [office.name for office in sampled], offices - offices // 4
    lines = [
        BIAS,
        f"fold(train, [{', '.join(names[:trained])}]).",
        f"fold(test, [{', '.join(names[trained:])}]).",
    ]
    for office in sampled:
        lines.append(f"\nbegin(model({office.name})).")
        for person, has_cold in office.has_cold.items():
            lines.append(
                f"catches_cold({person})." if has_cold else f"neg(catches_cold({person}))."
            )
        lines += [f"{name}({', '.join(map(str, arguments))})." for name, *arguments in office.facts]
        lines.append(f"end(model({office.name})).")
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Print a task about who catches a cold.")
    parser.add_argument("--offices", type=int, default=200, help="mega-examples")
    parser.add_argument("--people", type=int, default=10, help="examples in each")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--noise", type=float, default=0.0, help="share of labels to flip")
    print(task_text(**vars(parser.parse_args())), end="")


if __name__ == "__main__":
    main()
