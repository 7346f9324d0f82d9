"""A longer, coverage-guided run of one target, after `pip install atheris`:

python -m tests.fuzz.long_run plant_text -max_total_time=60
"""

import sys
import tempfile
from pathlib import Path

import atheris


def main(name, *flags):
    with atheris.instrument_imports(include=["plantc"]):
        from tests.fuzz import answers, targets
    seeds = targets.SEEDS | answers.SEEDS

    [target] = (target for target in seeds if target.__name__ == name)
    scratch = Path(tempfile.mkdtemp(prefix="plantc-fuzz-"))
    (corpus := scratch / "corpus").mkdir()
    for number, seed in enumerate(seeds[target]):
        (corpus / str(number)).write_bytes(seed)
    arguments = [sys.argv[0], str(corpus), f"-artifact_prefix={scratch}/", *flags]
    atheris.Setup(arguments, lambda data: target(data, scratch))
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
