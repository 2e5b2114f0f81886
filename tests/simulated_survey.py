"""A simulated country whose every person is known, and post-enumeration surveys of it."""

import numpy as np
import pandas as pd

# Each area is a sampling stratum: its clusters, those drawn, and the log odds of being counted there.
AREAS = {"urban": (12_000, 60, 2.2), "rural": (8_000, 40, 2.8)}
SEXES = {"female": 0.3, "male": -0.3}
STATUSES = {"non_movers": "non_mover", "out_movers": "out_mover", "in_movers": "in_mover"}


def country(seed=0):
    """What a survey would find in every cluster and post-stratum, and the `people` who truly live there.

    Clusters differ in size and in how well each list covers them, but the two lists are independent.
    """
    random, parts = np.random.RandomState(seed), []
    for area, (clusters, _, level) in AREAS.items():
        size, census_effect = random.gamma(8, 10, clusters), random.normal(0, 0.5, clusters)
        found = random.beta(27, 3, clusters)
        for sex, effect in SEXES.items():
            counted = 1 / (1 + np.exp(-level - effect - census_effect))
            stay, leave, arrive = (random.poisson(size * share) for share in (0.9, 0.1, 0.1))
            row = {"stratum": f"{area} {sex}", "design_stratum": area, "cluster": np.arange(clusters), "sex": sex}
            row |= {"people": stay + leave, "erroneous": random.poisson(0.03 * size), "missed_by_survey": 0}
            for name, people, chance in zip(
                STATUSES, (stay, leave, arrive), (counted, *[0.85 * counted] * 2), strict=True
            ):
                row[name] = random.binomial(people, found)
                row[f"matched_{name}"] = random.binomial(row[name], chance)
                if name != "in_movers":
                    row["missed_by_survey"] += random.binomial(people - row[name], chance)
            parts.append(pd.DataFrame(row))
    return pd.concat(parts, ignore_index=True)


def draw(population, random):
    """A stratified sample of clusters, as unweighted counts with their `weight`."""
    parts = []
    for area, (clusters, drawn, _) in AREAS.items():
        rows = population[population["design_stratum"].to_numpy() == area]
        parts.append(
            rows[rows["cluster"].isin(random.choice(clusters, drawn, replace=False))].assign(weight=clusters / drawn)
        )
    return pd.concat(parts, ignore_index=True).drop(columns="people")


def weighted(sample):
    counts = sample.columns.difference(["stratum", "design_stratum", "cluster", "sex", "weight"])
    return sample.assign(**{name: sample[name] * sample["weight"] for name in counts}).drop(columns="weight")


def records(sample):
    """The same sample with a row for each person."""
    kinds = [(name, None, sample[name]) for name in ("erroneous", "missed_by_survey")]
    for name, status in STATUSES.items():
        kinds += [(status, 1, sample[f"matched_{name}"]), (status, 0, sample[name] - sample[f"matched_{name}"])]
    keys = sample[["stratum", "design_stratum", "cluster", "sex", "weight"]]
    people = [keys.loc[keys.index.repeat(n)].assign(status=status, matched=matched) for status, matched, n in kinds]
    return pd.concat(people).sort_index(kind="stable").reset_index(drop=True)


def one_survey():
    return draw(country(), np.random.RandomState(1))


def true_values(population):
    """Each indicator by counting the whole population, with no estimator, for every stratum and the total."""
    t = population.groupby("stratum").sum(numeric_only=True)
    t["matched"] = t["matched_non_movers"] + t["in_movers"] * t["matched_out_movers"] / t["out_movers"]
    t.loc["total"] = t.sum()
    correct = t["matched_non_movers"] + t["matched_out_movers"] + t["missed_by_survey"]
    census, survey, true, omissions = (
        correct + t["erroneous"],
        t["non_movers"] + t["in_movers"],
        t["people"],
        t["people"] - correct,
    )
    return pd.DataFrame(
        {
            "matched": t["matched"],
            "census": census,
            "survey": survey,
            "true_population": true,
            "net_error": true - census,
            "net_error_rate": 1 - census / true,
            "omissions": omissions,
            "omission_rate": omissions / true,
            "match_rate": t["matched"] / survey,
            "erroneous_rate": t["erroneous"] / census,
            "gross_error": omissions + t["erroneous"],
            "gross_error_rate": (omissions + t["erroneous"]) / census,
            "adjustment_factor": true / census,
        }
    ).stack()


def interval_coverage(surveys):
    """The share of so many surveys in which each 95% interval holds the truth."""
    from demography.coverage import dual_system

    population, random = country(), np.random.RandomState(2)
    truth, held = true_values(population), 0
    for _ in range(surveys):
        table = (
            dual_system(weighted(draw(population, random))).table.set_index(["stratum", "indicator"]).loc[truth.index]
        )
        held += (table["lower"] <= truth) & (truth <= table["upper"])
    return (held / surveys).unstack(0)
