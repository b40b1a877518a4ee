"""Set up a virtual environment beside this file, then run reportgen or its tests in it.

python run.py build inputs/mirny    any reportgen command
python run.py test                  the tests; further arguments go to pytest
python run.py setup                 only install, with the development tools

An old Python must get as far as the message about its version, so the syntax here is modest.
"""

import csv
import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS = ROOT / "constraints.txt"
STAMP = "reportgen-installed"
OLDEST_PYTHON = (3, 11)
GET_PYTHON = "Установите 64-разрядный Python с сайта python.org и повторите команду."
NO_VERSION = (
    "Для этой версии Python или этой системы нет готовых библиотек. "
    "Установите Python предыдущей версии (не ниже 3.11) и запустите команду им."
)
# pip ends nearly every failure with «no matching distribution», so that comes last.
PIP_FAILURES = {
    r"No space left|Errno 28|WinError 112": "На диске не хватает места. Освободите около 1 ГБ.",
    r"Long Path|WinError 206|name too long": (
        "Путь к папке слишком длинный. Перенесите программу ближе к корню диска."
    ),
    r"Permission denied|Errno 13|WinError (5|32)\b": (
        "Нет доступа к файлам в папке .venv. Закройте другие окна программы или перенесите ее "
        "в папку, куда разрешена запись."
    ),
    r"CERTIFICATE_VERIFY_FAILED|SSLError": (
        "Не принят сертификат сервера. Проверьте дату на компьютере; если соединения проверяет "
        "антивирус или сеть организации, укажите их сертификат в переменной PIP_CERT."
    ),
    r"ProxyError|\b407 ": "Не пускает прокси-сервер. Укажите его в переменной HTTPS_PROXY.",
    r"Connection(Reset)?Error|Timeout|timed out|IncompleteRead|getaddrinfo|Retrying": (
        "Нет связи с сервером библиотек. Проверьте доступ в интернет и повторите команду."
    ),
    r"No matching distribution|ResolutionImpossible|requires a different Python": NO_VERSION,
}


def check_interpreter() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Нужен Python 3.11 или новее. {GET_PYTHON}")
    if sys.maxsize < 2**32:
        sys.exit(f"Это 32-разрядный Python, а для него нет нужных библиотек. {GET_PYTHON}")


def library_folder() -> "Path | None":
    """Where the environment keeps its libraries; None if its Python is of no use."""
    script = "import pip, sys, sysconfig; assert sys.maxsize > 2**32"
    script += "; print(sysconfig.get_path('purelib').encode().hex())"
    try:
        answer = subprocess.run([str(PYTHON), "-I", "-c", script], capture_output=True, check=True)
        return Path(bytes.fromhex(answer.stdout.decode()).decode()).resolve()
    except (OSError, ValueError, subprocess.CalledProcessError):
        return None


def working_environment() -> Path:
    """Returns the library folder. Starting afresh needs a network, so it is the last resort."""
    # An editable install leaves a full path here, and Python before 3.12.4 dies of a Russian one.
    for pattern in ("Lib", "lib/*"):
        for link in ENVIRONMENT.glob(f"{pattern}/site-packages/_*reportgen*.pth"):
            link.unlink()
    libraries = library_folder()
    if made_by_this_version():
        libraries = libraries or create_environment(afresh=False)
    elif libraries and not (libraries / STAMP).exists():
        # Another Python has failed to install, and the user is now trying this one.
        libraries = None
    libraries = libraries or create_environment(afresh=True)
    if libraries is None:
        sys.exit(f"Не запускается Python в папке {ENVIRONMENT}. {GET_PYTHON}")
    # Relative, so that it has no Russian letters and stays true when the folder is moved.
    link = libraries / "reportgen.pth"
    if not link.exists():
        link.write_text(os.path.relpath(ENVIRONMENT.resolve().parent, libraries) + "\n", "ascii")
    return libraries


def made_by_this_version() -> bool:
    try:
        settings = (ENVIRONMENT / "pyvenv.cfg").read_text("utf-8", "replace")
    except OSError:
        return False
    return PYTHON.exists() and "version = {}.{}.".format(*sys.version_info) in settings


def create_environment(afresh: bool) -> "Path | None":
    import venv

    try:
        if afresh and ENVIRONMENT.exists():
            say("Папка .venv повреждена или создана другим Python; она создается заново.")
            shutil.rmtree(ENVIRONMENT)
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except OSError as error:
        sys.exit(
            f"Не удалось создать папку {ENVIRONMENT} ({error}). Закройте другие окна программы "
            "или перенесите ее в папку, куда разрешена запись."
        )
    # Debian's venv exits when its pip is not installed.
    except (subprocess.CalledProcessError, SystemExit):
        if afresh:
            advice = GET_PYTHON if os.name == "nt" else "В Debian и Ubuntu установите python3-venv."
            sys.exit(f"Не удалось установить pip в папку .venv. {advice}")
    return library_folder()


def requirements(development: bool) -> "list[str]":
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return project["dependencies"] + project["optional-dependencies"]["dev"] * development


def install(libraries: Path, development: bool) -> None:
    """Install once, and again whenever the dependencies or their tested versions change."""
    wanted, constraints = requirements(development), CONSTRAINTS.read_text("ascii")
    digest = hashlib.sha256(repr((requirements(True), constraints)).encode()).hexdigest()
    stamp = libraries / (f"{STAMP}-dev" if development else STAMP)
    if stamp.exists() and stamp.read_bytes() == digest.encode():
        return
    say("Устанавливаются библиотеки. Это делается один раз и займет несколько минут.")
    failure = pip_install("--constraint", CONSTRAINTS.name, *wanted)
    # On a Python newer than we know, only the pins that cannot be met are given up.
    loosened = ENVIRONMENT / CONSTRAINTS.name
    while failure and diagnosis(failure) == NO_VERSION and "==" in constraints:
        blamed = blamed_pins(failure, constraints)
        names = ", ".join(blamed) or "библиотек"
        say(f"Проверенных версий {names} для этого Python нет; берутся новейшие подходящие.")
        constraints = without_pins(constraints, blamed or pinned_names(constraints))
        loosened.write_text(constraints, "ascii")
        failure = pip_install("--constraint", str(loosened.relative_to(ROOT)), *wanted)
    if failure:
        give_up(failure)
    for done in {stamp, libraries / STAMP}:
        done.write_text(digest)


def pinned_names(constraints: str) -> "list[str]":
    return re.findall(r"^([\w-]+)==", constraints, re.M)


def blamed_pins(failure: str, constraints: str) -> "list[str]":
    """The pinned libraries that pip's message names as the reason why it failed."""
    named = re.findall(r"(?:\(constraint\)|distribution found for) ([\w.-]+)", failure)
    return sorted({re.sub(r"[_.]", "-", n).lower() for n in named} & {*pinned_names(constraints)})


def without_pins(constraints: str, names: "list[str]") -> str:
    lines = constraints.splitlines(keepends=True)
    return "".join(line for line in lines if line.partition("==")[0] not in names)


def pip_install(*arguments: str) -> str:
    """What pip said, if it failed."""
    options = ["--progress-bar=off", "--disable-pip-version-check", "--no-input", "--prefer-binary"]
    command = [str(PYTHON), "-I", "-X", "utf8", "-m", "pip", "install", *options, *arguments]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    said = done.stdout.decode(errors="replace").strip()
    return (said or f"exit code {done.returncode}") if done.returncode else ""


def diagnosis(failure: str) -> str:
    known = (advice for sign, advice in PIP_FAILURES.items() if re.search(sign, failure))
    return next(known, "Причина – в сообщении выше.")


def give_up(failure: str) -> None:
    last_words = "\n".join(line[:300] for line in failure.splitlines()[-8:])
    sys.exit(f"Сообщение pip:\n{last_words}\n\nБиблиотеки не установились. {diagnosis(failure)}")


def restore_lost_files(libraries: Path) -> bool:
    """Reinstalls libraries whose files are gone, as after an antivirus or an interrupted copy."""
    damaged = []
    for record in libraries.glob("*.dist-info/RECORD"):
        name, _, version = record.parent.stem.partition("-")
        rows = csv.reader(record.read_text("utf-8", "replace").splitlines())
        files = (row[0] for row in rows if row and not row[0].startswith(".."))
        lost = (not file.endswith(".pyc") and not (libraries / file).exists() for file in files)
        if name != "reportgen" and any(lost):
            damaged.append(f"{name}=={version}")
    # One that has gone whole has left no record.
    check = "import importlib.metadata as m, sys; [m.version(name) for name in sys.argv[1:]]"
    names = [re.split(r"[^\w.-]", line)[0] for line in requirements(False) if ";" not in line]
    checks = (["-c", check, *names], ["-m", "pip", "check"])
    absent = any(
        subprocess.run([str(PYTHON), "-I", *c], capture_output=True).returncode for c in checks
    )
    before = set(libraries.glob("*.dist-info"))
    if damaged:
        say(f"Повреждены и устанавливаются заново: {', '.join(damaged)}.")
        failure = pip_install("--force-reinstall", "--no-deps", *damaged)
        if failure:
            give_up(failure)
    if absent:
        (libraries / STAMP).unlink(missing_ok=True)
        install(libraries, development=False)
    return bool(damaged) or set(libraries.glob("*.dist-info")) != before


def say(message: str) -> None:
    print(message, flush=True)


def call(arguments: "list[str]", folder: "Path | None" = None) -> int:
    typed = {"REPORTGEN_PROGRAM": f"{Path(sys.executable).stem} run.py"}
    process = subprocess.Popen([str(PYTHON), *arguments], cwd=folder, env={**os.environ, **typed})
    try:
        return process.wait()
    except KeyboardInterrupt:
        # It has had Ctrl+C too, and is putting the earlier files back.
        process.wait()
        raise


def main(arguments: "list[str]") -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            is_russian = "я".encode(stream.encoding, "ignore")
            stream.reconfigure(
                encoding=stream.encoding if is_russian else "utf-8", errors="replace"
            )
    check_interpreter()
    command = arguments[0] if arguments else ""
    libraries = working_environment()
    install(libraries, development=command in ("test", "setup"))
    if command == "setup":
        restore_lost_files(libraries)
        return 0
    if command == "test":
        return call(
            ["-m", "pytest", "-q", "-n", "auto", "--dist", "loadfile", *arguments[1:]], ROOT
        )
    program = ["-P", "-m", "reportgen", *arguments]
    code = call(program)
    # Looking at every file takes seconds, so it waits for a failure.
    return call(program) if code == 1 and restore_lost_files(libraries) else code


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(1)
    except OSError as error:
        sys.exit(f"Не удалось прочитать или записать файл ({error}). Проверьте права на папку.")
