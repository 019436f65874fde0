"""Prints, as JSON, what ArviZ reads from the Stan CSV files in a directory."""

import json
import sys
from pathlib import Path

import arviz


def describe(directory: Path) -> dict[str, dict[str, object]]:
    data = arviz.from_cmdstan(sorted(str(path) for path in directory.glob("*.csv")))
    arrays = {**data.posterior.data_vars, **data.sample_stats.data_vars}
    return {
        name: {"shape": array.shape, "values": array.values.tolist()}
        for name, array in arrays.items()
    }


print(json.dumps(describe(Path(sys.argv[1]))).replace("NaN", "null"))
