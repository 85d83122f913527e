"""What the Snakemake workflow calls: config, steps, verdicts, exhibits and the report."""
