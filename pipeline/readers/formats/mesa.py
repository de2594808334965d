"""The records of Mesa's batch_run, as pandas saves them."""

from dataclasses import replace

import numpy as np

from ...errors import StudyError
from ..columns.cells import Indices
from ..columns.codes import combine, constant_within, count, first_rows, occurrences
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import INDEX
from ..files.header import without_empty_columns
from ..layout.totals import data_rows
from ..reader import Reader, ReadRequest
from ..runs.grouping import groups_of, replication_labels
from ..runs.records import RunGroup
from ..runs.roles import AN_ID, Roles, seed_column
from .parameters import assign_parameters, settle_steps

_OWN = ("RunId", "iteration", "Step")


class MesaReader(Reader[Table]):
    """Reads a row for each run, step or agent. The parameters' columns come before the reporters'."""

    title = "Mesa batch_run"
    forms = (Table,)

    def recognises(self, table: Table) -> bool:
        return all(map(table.find, _OWN))

    def read(self, table: Table) -> list[RunGroup]:
        table = without_empty_columns(table)
        table = data_rows(
            table, table.require("RunId", "format"), None, self.request.notes, by_arithmetic=False
        )
        table = _one_row_to_a_step(table, self.request)
        run, iteration, step = (table.require(name, "format") for name in _OWN)
        runs = replication_labels(table, run).codes
        ids = [run, *table.named(INDEX, self.request.wanted(table))]
        roles = Roles(replication=iteration, runs=runs, time=step, last=True, order=run)
        roles.skipped = dict.fromkeys(ids, AN_ID)
        assign_parameters(
            table,
            roles,
            [] if self.request.spec.scenario is not None else _parameters(table, roles, self.request),
        )
        if len(iteration.labels.names) == 1:
            roles.replication, roles.skipped[iteration] = None, "the same in every run"
            self.request.notes.fact("Replications", "the runs with equal parameters, in order of RunId")
        settle_steps(table, roles, step, self.request)
        return groups_of(table, roles, self.request)


def _one_row_to_a_step(table: Table, request: ReadRequest) -> Table:
    """Reduces a row for each agent to a row for each step.

    Model reporters repeat in each agent's row. Agent reporters are averaged over the agents.
    """
    run, step = table.require("RunId", "format"), table.require("Step", "format")
    agent = table.find("AgentID")
    steps = combine([run.labels.codes, step.labels.codes], len(table))
    rows = combine([steps, agent.labels.codes], len(table)) if agent else steps
    if count(rows) < len(table):
        firsts = first_rows(rows)
        if not all(constant_within(c, rows, firsts) for c in table.columns if c.name not in INDEX):
            row = int(np.argmax(occurrences(rows) > 0))
            raise table.error(
                row,
                f"RunId {run.text(row)} comes twice. Keep each batch in a file of its own, or set data.format=table.",
            )
    if count(steps) == len(table) and not agent:
        return table
    place = table.columns.index(agent) if agent else len(table.columns)
    reduced = replace(table, columns=table.columns[:place]).take(first_rows(steps))
    means = []
    for column in table.columns[place + 1 :]:
        if column.is_numeric:
            means.append(_mean_over_agents(table, column, steps))
            request.notes.fact("Values", f"{column.name}: the mean over the agents")
        else:
            request.notes.skip(column.name, "text")
    return replace(reduced, columns=[*reduced.columns, *means])


def _mean_over_agents(table: Table, column: Column, steps: Indices) -> Column:
    values = table.numbers(column).values
    known = ~np.isnan(values)
    return Column(column.name, np.bincount(steps, np.where(known, values, 0)) / np.bincount(steps, known))


def _parameters(table: Table, roles: Roles, request: ReadRequest) -> list[Column]:
    """The parameters' columns: the fewest leading columns whose combinations each come once in an iteration."""
    assert roles.runs is not None and roles.replication
    firsts = first_rows(roles.runs)
    seed = seed_column(table, set())
    across = combine([c.labels.codes[firsts] for c in (roles.replication, seed) if c], len(firsts))
    scenarios: Indices = np.zeros(len(firsts), dtype=np.int32)
    found, wanted = [], request.wanted(table)
    for column in (c for c in table.columns if c not in roles.taken and c is not seed):
        told_apart = count(combine([scenarios, across], len(firsts))) == len(firsts)
        if told_apart and (len(column.labels.names) > 1 or column in wanted):
            break
        if not constant_within(column, roles.runs, firsts):
            break
        finer = combine([scenarios, column.labels.codes[firsts]], len(firsts))
        if count(across) == 1 and not _is_crossed(finer, scenarios, column):
            break
        found.append(column)
        scenarios = finer
    sizes = np.bincount(combine([scenarios, across], len(firsts)))
    repeated = count(across) == 1 < count(scenarios) and sizes.min() == sizes.max()
    iterations = len(roles.replication.labels.names)
    if not (sizes.max() == 1 or repeated) or len(firsts) < 0.6 * count(scenarios) * iterations:
        raise StudyError(
            f"{table.file}: it is not clear where Mesa's parameters end and its reporters begin. "
            "List the parameters in data.scenario."
        )
    return found


def _is_crossed(finer: Indices, scenarios: Indices, column: Column) -> bool:
    """Whether a column makes a full grid with the parameters before it.

    In a single iteration, as under `seed=[None] * 20`, that is the only sign of a parameter.
    """
    sizes = np.bincount(finer)
    if count(scenarios) == 1 == sizes.max() and column.is_numeric:  # a sweep of one parameter, or a result
        return bool((np.diff(column.numbers(".").values) >= 0).all())
    return bool(sizes.min() == sizes.max() and count(finer) == count(scenarios) * len(column.labels.names))
