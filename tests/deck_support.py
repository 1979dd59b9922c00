"""Reference decks, and a DISCON library that follows a script."""

import shutil
import subprocess

import pytest
from towermpc.common._errors import InputError, RunError
from towermpc.openfast_models._rosco import reference


def rosco_folder():
    try:
        return reference.rosco_folder()
    except (InputError, RunError) as error:
        pytest.skip(str(error))


def reference_deck(name, pairs="", installed=None):
    """`pairs` is KEY=VALUE, as often as needed."""
    rosco_folder()
    return reference.open_deck(name, dict(pair.split("=") for pair in pairs.split()), installed)


def plug_script(deck, folder, statements):
    """The C statements have the time as `t`, and record n as `R(n)`."""
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    head = "#include <math.h>\n#define R(n) r[n - 1]\n"
    body = f"void DISCON(float *r, int *fail, char *i, char *o, char *m) {{ float t = R(2); *fail = 0; {statements} }}"
    (folder / "script.c").write_text(head + body)
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "script.so", "script.c", "-lm"], cwd=folder, check=True)
    deck.servo.set("DLL_FileName", folder / "script.so")
    deck.main.set("OutFileFmt", 4)
