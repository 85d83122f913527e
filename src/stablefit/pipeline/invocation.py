"""How Snakemake was called. It has no public names for this, so this file alone uses its inner ones.

pyproject.toml bounds Snakemake's version to those that the tests try.
"""

import shlex
import sys
from pathlib import Path
from typing import Any

import psutil

from stablefit.util.atomic import atomic


class Invocation:
    """Snakemake settles most of this after it has read the Snakefile, so ask in input functions."""

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._modifier = workflow, workflow.modifier
        # Snakemake puts a module's prefix before the paths of its inputs, outputs and logs.
        is_module = self._modifier.base_snakefile is not None
        self.prefix: str | None = (self._modifier.path_modifier.prefix or "") if is_module else None
        self._names: dict[str, str] = {}

    def name_rule(self, name: str) -> None:
        """Note what `use rule ... as` calls one of our rules."""
        self._names[self._modifier.modify_rulename(name)] = name

    @property
    def targets(self) -> set[str]:
        """The files and rules that were asked for. Those that `name_rule` knows have our names."""
        settings = self._workflow.dag_settings
        return {self._names.get(each, each) for each in (settings.targets if settings else ())}

    @property
    def is_main(self) -> bool:
        """Each job on a cluster reads the Snakefile too."""
        return bool(self._workflow.is_main_process)

    @property
    def touches(self) -> bool:
        return self._workflow.executor_plugin is not None and bool(self._workflow.touch)

    @property
    def runs_jobs(self) -> bool:
        """Whether they are to be run, and not only listed, touched, drawn or reported on."""
        workflow = self._workflow
        return (
            self.is_main and workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)
        )

    @property
    def only_lists(self) -> bool:
        """True with --report, --summary, --delete-all-output and their like, but not in a dry run."""
        return self._workflow.executor_plugin is None

    @property
    def by_content(self) -> bool:
        """False after --rerun-triggers mtime."""
        return any(trigger.name == "PARAMS" for trigger in self._workflow.rerun_triggers)

    @property
    def keeps_temporary(self) -> bool:
        return bool(self._workflow.storage_settings.notemp)

    def forces(self, rules: set[str], file: str) -> bool:
        """Whether --forceall, --forcerun or --force names one of these rules, or this file."""
        settings = self._workflow.dag_settings
        forced = {*map(str, settings.forcerun), *(settings.targets if settings.forcetargets else ())}
        return bool(settings.forceall or file in forced or rules & {self._names.get(e, e) for e in forced})

    def limit_memory(self) -> None:
        """--cores is not limited to the machine, so let its memory decide how many jobs run at once."""
        workflow = self._workflow
        on_cluster = workflow.resource_settings.nodes is not None
        if not (on_cluster or "mem_mb" in workflow.global_resources or self.prefix is not None):
            workflow.register_resource("mem_mb", max(int(0.6 * psutil.virtual_memory().total / 2**20), 1000))


def allow_any_python_path(folder: Path) -> None:
    """Snakemake hands `sys.executable` to the shell unquoted. If need be, put a script in its place."""
    if (quoted := shlex.quote(sys.executable)) != sys.executable and sys.platform != "win32":
        with atomic(folder / "python") as scratch:
            scratch.write_text(f'#!/bin/sh\nexec {quoted} "$@"\n', encoding="utf-8")
            scratch.chmod(0o755)
        sys.executable = str(folder / "python")
