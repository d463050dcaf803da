"""Run vbsx from a clone, in an environment that this script makes in .venv. Needs only Python 3.11 or later.

python3 run.py compare fixtures/diabetes.net    any vbsx command
python3 run.py test [PYTEST ARGUMENTS]          ruff, mypy, import-linter and the tests
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
ENGINE = ROOT / "tests" / "silverdecisions_engine"
CHECKS = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])


def install(extra: str) -> None:
    """Once for each extra, and again whenever pyproject.toml changes."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()[:16]
    stamp = ENVIRONMENT / f"installed-{extra}-{digest}"
    if stamp.exists():
        return
    print(f"Installing vbsx{f'[{extra}]' if extra else ''} into {ENVIRONMENT}", file=sys.stderr)
    if not any(TOOLS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True)
    command = [str(TOOLS / "python"), "-m", "pip", "install", "--quiet", "--editable", f".[{extra}]" if extra else "."]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; see pip's message above.")
    stamp.touch()


def install_engine() -> None:
    """SilverDecisions' engine, which some tests compare with: once, and again whenever its folder changes."""
    digest = hashlib.sha256(b"".join((ENGINE / name).read_bytes() for name in ("package.json", "solve.js")))
    stamp = ENGINE / "node_modules" / f"installed-{digest.hexdigest()[:16]}"
    npm = shutil.which("node") and shutil.which("npm")
    if not npm:
        print("Node.js or npm is missing, so the tests against SilverDecisions' engine are skipped.", file=sys.stderr)
    elif not stamp.exists():
        print(f"Installing SilverDecisions' engine into {ENGINE}", file=sys.stderr)
        for command in (["install"], ["run", "bundle"]):
            if subprocess.call([npm, *command, "--loglevel=error"], cwd=ENGINE, stdout=sys.stderr):
                sys.exit("The installation failed; see npm's message above.")
        stamp.touch()


def extra_for(arguments: list[str]) -> str:
    if arguments[:1] in (["draw"], ["report"]):
        return "draw"
    return "pyagrum" if arguments[:1] == ["compare"] and any("pyagrum" in each.lower() for each in arguments) else ""


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first
        sys.exit("vbsx needs Python 3.11 or later.")
    if arguments[:1] != ["test"]:
        install(extra_for(arguments))
        return subprocess.call([str(TOOLS / "vbsx"), *arguments])
    install("test")
    install_engine()
    for tool, *options in (*CHECKS, ["pytest", "-q", "-n", "auto", "--maxprocesses", "4", *arguments[1:]]):
        if status := subprocess.call([str(TOOLS / tool), *options], cwd=ROOT):
            return status
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
