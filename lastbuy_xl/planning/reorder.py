"""The flexible re-order, for the rows of a sheet that state its terms."""

import numpy as np

from lastbuy_xl.models.flexible.grids import grids
from lastbuy_xl.models.flexible.plan import best_flexible, caveats
from lastbuy_xl.models.terms import Array
from lastbuy_xl.parts.validation import Checked
from lastbuy_xl.planning.batches import THREADS, Runner, batches
from lastbuy_xl.planning.results import Recommended, Reordered, gathered

NOT_WITH_REPAIRS = "no flexible re-order is planned, as it cannot count repairs"
AT_ONCE = "the flexible saving assumes that the re-order is delivered at once"
# Following every unit takes up to a fifth of a second for a part that learns, so a sheet with
# more of them than this gets spaced states throughout.
MOST_FOLLOWED_EXACTLY = 50
_STEP = 50  # parts between two reports of progress


def offers_reorder(checked: Checked) -> Array:
    return checked.has_costs & checked.states_reorder_terms


def may_reorder(checked: Checked) -> Array:
    return offers_reorder(checked) & ~checked.has_repairs


def assumes_delivery_at_once(checked: Checked) -> Array:
    return np.isnan(checked.entries.given("reorder_lead_periods"))


def reordered(checked: Checked, wanted: Array, single: Recommended, runner: Runner) -> Reordered:
    """For the `wanted` rows. Each gets the figures that it would get with the whole sheet."""
    entries, parts, chosen = checked.entries, checked.parts, may_reorder(checked) & wanted
    learners = int(np.sum(may_reorder(checked) & (parts.forecast_error > 0)))
    is_few = learners <= MOST_FOLLOWED_EXACTLY

    def plan(rows: Array) -> Reordered:
        found = best_flexible(checked.batch(rows), single.quantity[rows], single.cost[rows], is_few)
        return Reordered(found.quantity, single.cost[rows] - found.saving, found.saving)

    found: list[tuple[Array, Reordered]] = []
    by_stock = parts.forecast_error == 0
    # Without learning, a part is many small steps, for which threads only get in the way.
    for kind, threads in ((by_stock, 1), (~by_stock, THREADS)):
        work = []
        for rows in batches(chosen & kind, checked.demand.periods):
            # Parts with as many states are solved together, so they go in the same step.
            alike = rows[np.argsort([grid.states for grid in grids(checked.batch(rows), is_few)])]
            work += [alike[start : start + _STEP] for start in range(0, len(rows), _STEP)]
        found += runner.run(plan, work, threads)
    result = gathered(Reordered, len(chosen), found)
    entries.note(offers_reorder(checked) & wanted & ~chosen, NOT_WITH_REPAIRS)
    for text, rows in caveats(parts).items():
        entries.note(chosen & rows, f"with a re-order, {text}")
    entries.advise((result.saving > 0) & assumes_delivery_at_once(checked), AT_ONCE)
    return result
