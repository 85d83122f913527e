"""A place for our checks in Snakemake's planning. This is the only file that uses its inner names."""

from collections.abc import Callable, Iterable
from typing import Any


def watch_planning(
    workflow: Any,
    rules: Iterable[Any],
    must_run: Callable[[Any], bool],
    planned: Callable[[list[Any]], None],
) -> None:
    """Call two functions once Snakemake knows the jobs of these rules that the targets need.

    `must_run` is asked about each job, beside Snakemake's own reasons. Then `planned` gets the jobs that will
    run, before any of them starts. Snakemake has no such hook, and its graph of jobs does not exist while the
    Snakefile is read. So each rule gets an input function that adds no file, and wraps the step that decides.
    """
    names, wrapped, asked = {rule.name for rule in rules}, set(), set()

    def wrap(wildcards: Any) -> list[str]:
        dag = workflow.dag
        if not workflow.is_main_process or dag in wrapped:
            return []
        wrapped.add(dag)
        decide = dag.update_needrun

        async def update_needrun(*arguments: Any, **keywords: Any) -> None:
            jobs = [job for job in dag.jobs if job.rule.name in names and job not in asked]
            asked.update(jobs)
            for job in filter(must_run, jobs):
                dag.forcefiles.update(job.output)
            await decide(*arguments, **keywords)
            if jobs:
                planned([job for job in jobs if dag.needrun(job)])

        dag.update_needrun = update_needrun
        return []

    for name in names:
        workflow.get_rule(name).set_input(wrap)


def is_real_run(workflow: Any) -> bool:
    """Whether jobs are to be run, and not only listed, touched, drawn or reported on."""
    return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)


def files_of_run(workflow: Any) -> list[str]:
    """All that the targets need, made now or before."""
    return sorted(str(file) for job in workflow.dag.jobs for file in job.output)
