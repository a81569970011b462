"""Random small networks to add to, and their answers by trying every plan."""

import random
from itertools import product

from tests.covering_oracle import HOURS, STANDARDS, best_allocation, random_places


def random_question(seed, **fixed):
    rng = random.Random(seed)
    demand, sites = random_places(rng, points=5)
    for j, site in enumerate(sites):
        site["status"] = "keep" if j == 0 else rng.choice(["candidate"] * 4 + ["keep", "closed"])
        site["servers"] = rng.choice([1, 1, 2, ""] if site["status"] == "keep" else ["", "", 2])
        site["max_servers"] = rng.choice(["", "", "", 2, 3])
        site["cost"] = rng.choice(["", "", 0, 120.5, 400])
    money = {"budget": rng.choice([0, 250, 350, 620.5]), "centre_cost": 250, "server_cost": 100}
    model = {"kind": "max-cover", "split": rng.random() < 0.4, "nearest": rng.random() < 0.25}
    model |= rng.choice([{"servers_per_centre": 2}, *[{"max_servers_per_centre": 3}] * 2])
    model |= rng.choice(
        [
            {"new_centres": rng.randint(0, 2)},
            {"extra_servers": rng.randint(0, 3)},
            {"new_centres": rng.randint(0, 1), "extra_servers": 2},
            money,
            money | {"server_cost": 0},
            money | {"new_centres": 1, "servers": 6},
        ]
    )
    tables = {
        "travel": {"limit": rng.choice([4, 5, 8])},
        "service": {"minutes": 12, "hours_per_day": HOURS},
        "standard": rng.choice(STANDARDS),
        "model": model | fixed,
    }
    return demand, sites, tables


def staff_today(sites, model):
    usual = model.get("servers_per_centre", 1)
    return [(site["servers"] or usual) * (site["status"] == "keep") for site in sites]


def _options(site, today, model):
    usual, most = model.get("servers_per_centre"), model.get("max_servers_per_centre", 1)
    if site["status"] == "closed":
        return [0]
    if today and ("extra_servers" in model or "budget" in model):
        return range(today, max(site["max_servers"] or most, today) + 1)
    if usual:
        staff = [site["servers"] or usual]
    else:
        staff = range(site["servers"] or 1, (site["max_servers"] or site["servers"] or most) + 1)
    return [*staff] if today else [0, *staff]


def cost(sites, model, staff):
    today = staff_today(sites, model)
    new = [site for site, n, had in zip(sites, staff, today, strict=True) if n and not had]
    built = sum(model["centre_cost"] if site["cost"] == "" else site["cost"] for site in new)
    return built + model["server_cost"] * (sum(staff) - sum(today))


def staffings(sites, model):
    today = staff_today(sites, model)
    for staff in product(*map(_options, sites, today, [model] * len(sites))):
        used = {
            "servers": sum(staff),
            "new_centres": sum(n > 0 and not had for n, had in zip(staff, today, strict=True)),
            "extra_servers": sum(staff) - sum(today),
            "budget": cost(sites, model, staff) if "budget" in model else 0,
        }
        if all(amount <= model.get(key, amount) for key, amount in used.items()):
            yield staff


def served(demand, sites, tables, staff):
    """The most people that these staff serve; None if they cannot keep the rules."""
    found = best_allocation(demand, sites, tables, staff)
    return found and found[0]


def optimum(demand, sites, tables):
    values = [served(demand, sites, tables, s) for s in staffings(sites, tables["model"])]
    return max((value for value in values if value is not None), default=None)
