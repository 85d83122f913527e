"""`stablefit new`: write a small study to start from."""

import shlex
from pathlib import Path

from stablefit.pipeline.folders import copy_folder, project_folder


def new(folder: Path) -> int:
    config = folder / "config"
    if config.exists() or config.is_symlink():
        raise ValueError(f"{config} exists already; choose another folder")
    copy_folder(project_folder() / "workflow" / "starter", config)
    if (article := config / "article.tex").exists() and not (folder / article.name).exists():
        article = article.rename(folder / article.name)
    print(
        f"The study is in {config / 'papers' / 'mine.yaml'}, and its Python files are in {config / 'code'}."
    )
    print(f"To build its report, run: stablefit reproduce {shlex.quote(str(folder))}")
    print(f"Then {article} is a short article that uses its tables, figures and numbers.")
    return 0
