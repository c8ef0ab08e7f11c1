#!/usr/bin/python3
"""The plugin of model_test.go, in Python. The same tests run on both."""

import random

from pepfleet_sdk import Failure, Grid, Option, Pair, Plugin, Precursor, Protein, Row, Site, Wants, serve, warn

fault = Option("fault", "")
noise = Option("noise", 0.0)


def load() -> None:
    if fault.value == "load":
        raise Failure("the weights are missing")


def cut(p: Protein) -> list[Site]:
    if fault.value == "tell":
        modifications = " ".join(f"{m.name}@{m.position}={m.mass:.2f}" for m in p.modifications)
        warn(f"{p.name}|{p.accession}|{p.description}|{p.offset}|{modifications}")
    sites = []
    for i in range(1, len(p.sequence)):
        if p.sequence[i - 1] == "K" and "resistant" not in p.description:
            sites.append(Site(i, 2 if fault.value == "probability" else 0.9, c_scar="Amidated"))
        elif p.sequence[i - 1] == "R":
            sites.append(Site(i, 0.5, n_scar="Unknown" if fault.value == "scar" else "Acetyl"))
    return sites


def score(batch: list[Precursor]) -> list[Row]:
    seen = [f"{p.before}.{p.peptidoform}.{p.after}/{p.charge}" for p in batch]
    if len(set(seen)) < len(seen):
        raise Failure("an input came twice")
    rows: list[Row] = []
    for p, text in zip(batch, seen):
        third = len(p.sequence) / 3 + noise.value * random.random()
        if "X" in p.sequence:
            warn("X has no weight")
            rows.append([text, None])
        else:
            rows.append([text, "long" if fault.value == "text" else third])
    if fault.value == "fail":
        raise Failure("the licence has run out")
    return rows[1:] if fault.value == "short" else rows


def match(pairs: list[Pair]) -> list[float | None]:
    for pair in pairs:
        if abs((pair.feature.mass / pair.peptide.mass - 1) * 1e6 - pair.mass_error_ppm) > 0.1:
            raise Failure("the masses do not fit the error")
    return [-abs(pair.mass_error_ppm) if pair.peptide.sequence.endswith("K") else None for pair in pairs]


def objective(grid: Grid) -> list[float]:
    return [float(cell) for cell in range(grid.cells)]


serve(
    Plugin(
        name="model",
        version="1",
        options=[fault, noise],
        load=load,
        wants=Wants(protein=True, peptidoform=True, charge=True, flank=2),
        cut_protein=cut,
        scars=["Acetyl", "Amidated"],
        score_peptides=score,
        columns=["seen", "third"],
        text_columns=["seen"],
        score_matches=match,
        score_grid=objective,
        digits=3,
    )
)
