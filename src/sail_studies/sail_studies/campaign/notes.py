"""What a reader of a campaign's results must be told, on the terminal and on the page."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from sail_analysis.pages.page import Section
from sail_studies.campaign.pass_rates import missing_runs
from sail_studies.campaign.plan import Plan
from sail_studies.campaign.rows import Row, unbalanced

MOST_LISTED = 100


def headlines(plan: Plan, rows: Sequence[Row]) -> list[tuple[str, str]]:
    """Each with its tone. The first counts every run that was lost or failed."""
    statuses, beyond = Counter(row["status"] for row in rows), unbalanced(plan, rows)
    lost, completed = statuses["attitude_lost"], statuses["completed"]
    fell = statuses["reentered"]
    failed = len(rows) - lost - completed - fell
    besides = f", {fell} re-entered" * bool(fell) + f", and {failed} failed" * bool(failed)
    first = f"{lost} of {len(rows)} runs lost attitude{besides}."
    found = [("bad" if completed < len(rows) else "warning" if beyond else "good", first)]
    missing, judged = missing_runs(rows)
    if judged:
        found.append(
            ("bad" if missing else "good", f"{missing} of {judged} runs missed a requirement.")
        )
    if beyond:
        also = sum(row["status"] == "attitude_lost" for row in beyond)
        why = (
            f"In {len(beyond)} of the {len(rows)} runs, the actuators cannot "
            f"balance a hold that needs it, first in case {beyond[0]['case']}. No manager could "
            f"stay there, and `sail check` tells what is lacking. Of these, {also} lost "
            "attitude"
        )
        others = len(rows) - len(beyond)
        why += f"; of the other {others}, {lost - also} did." if others else "."
        found.append(("note", why))
    return found


def closing_lines(plan: Plan, rows: Sequence[Row]) -> list[str]:
    """For the terminal."""
    return [*(text for _, text in headlines(plan, rows)), *campaign_notes(plan, rows)]


def campaign_notes(plan: Plan, rows: Sequence[Row]) -> Iterator[str]:
    if len(versions := Counter(row["version"] for row in rows)) > 1:
        count = "two" if len(versions) == 2 else len(versions)
        each = " and ".join(f"{n} from {version}" for version, n in sorted(versions.items()))
        yield (
            f"The rows come from {count} versions, which may fly a case differently: {each}. "
            "The column `version` tells which."
        )
    if warned := [row for row in rows if row.get("warnings")]:
        yield f"{len(warned)} of {len(rows)} runs have warnings."
    if len(rows) == plan.size and all(row["state_digest"] for row in rows):
        digests = np.reshape([row["state_digest"] for row in rows], plan.shape)
        for axis, name in enumerate(("the scenario", *plan.grid, "the seed", "the manager")):
            if plan.shape[axis] > 1 and (digests == digests.take([0], axis)).all():
                yield f"Varying {name} changed no run: the state digests are the same."


def warning_sections(rows: Sequence[Row]) -> list[Section]:
    """Each kind of warning, the commonest first, in the words of the first run that has it."""
    counts, first = Counter[str](), dict[str, list[str]]()
    for row in rows:
        sentences = (row.get("warning_text") or "").splitlines()
        kinds = {re.sub(r"(?<![a-z])-?[0-9][0-9.e+-]*", "", text): text for text in sentences}
        counts.update(kinds.keys())
        for kind, sentence in kinds.items():
            first.setdefault(kind, [sentence, str(row["case"])])
    table = [[*first[kind], str(count)] for kind, count in counts.most_common(MOST_LISTED)]
    return [Section("Warnings", tables=[[["Warning", "First case", "Runs"], *table]])] * bool(table)
