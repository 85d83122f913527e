# What happens before the first job and after the last. Nothing here acts while the Snakefile is read.

import sys

import psutil

from stablefit.pipeline import stamps
from stablefit.pipeline.config.limits import check_room
from stablefit.pipeline.liveness import clear_stale_locks
from stablefit.pipeline.outcome import outcome_of
from stablefit.pipeline.planning import files_of_run, is_real_run, watch_planning
from stablefit.pipeline.steps.market import has_changed

# --cores is not limited to the machine, so memory decides how many jobs run at once. A cluster sets --jobs.
if workflow.resource_settings.nodes is None and "mem_mb" not in workflow.global_resources and not IS_MODULE:
    workflow.register_resource("mem_mb", max(int(0.6 * psutil.virtual_memory().total / 2**20), 1000))


def is_out_of_date(job):
    """By content, whatever the files' dates, unless the user has asked for --rerun-triggers mtime."""
    made_by = job.rule
    if made_by is rules.compile_report.rule:
        if not Path(job.input[0]).with_suffix(".pdf").exists():
            return True
    if made_by is rules.fetch_data.rule:
        if has_changed(job.params.spec, job.output.status, network=is_real_run(workflow)):
            return True
    by_content = any(trigger.name == "PARAMS" for trigger in workflow.rerun_triggers)
    return by_content and not stamps.is_current(job.params, job.input, job.output)


def before_jobs(jobs):
    sizes = {Path(job.output[0]): job.params.get("size") for job in jobs if job.params.get("size")}
    try:
        check_room(sizes, PLAN.settings)
    except ConfigError as error:
        raise WorkflowError(str(error)) from None
    if is_real_run(workflow) and not IS_MODULE:
        clear_stale_locks(Path(".snakemake"))
        if not jobs:  # then Snakemake does not call onsuccess
            conclude()


def conclude():
    outcome = outcome_of(files_of_run(workflow))
    for line in outcome.lines:
        print(line, file=sys.stderr)
    if not outcome.sound:
        sys.exit(1)


watch_planning(workflow, workflow.modifier.rules, must_run=is_out_of_date, planned=before_jobs)


onsuccess:
    conclude()
