import os
import subprocess
from pathlib import Path

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 50_000))


def test_the_c_parsers_survive_mutations_under_sanitizers(tmp_path):
    here = Path(__file__).parent
    bridge, program = here.parents[1] / "bridge", tmp_path / "fuzz"
    flags = ["-g", "-O1", "-Wall", "-Wextra", "-Werror", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    sources = [here / "fuzz.c", *bridge.glob("*.c")]
    subprocess.run(["cc", *flags, f"-I{bridge}", *sources, "-o", program, "-ldl", "-lm"], check=True)
    done = subprocess.run(
        [program, str(ROUNDS)], capture_output=True, text=True, env={"ASAN_OPTIONS": "detect_leaks=0"}
    )
    assert done.returncode == 0, done.stderr
    assert [0.1 * ROUNDS < int(accepted) < 0.9 * ROUNDS for accepted in done.stdout.split()] == [True, True]
