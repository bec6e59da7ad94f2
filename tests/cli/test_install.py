"""What `make install` and the Debian package give, used from outside the checkout."""

import os
import shutil
import subprocess

import pytest
from models import BUILD, ROOT, fmu
from trace_files import drive, framed

pytestmark = [
    pytest.mark.skipif("sanitize" in BUILD.name, reason="a sanitized build is not for installing"),
    pytest.mark.xdist_group("install"),
]

PROGRAM = """#include <costep/costep.h>
#include <stdio.h>
int main(int count, char **words) {
  costep_run *run;
  costep_error err;
  if (count != 3 || costep_run_new(NULL, &run, &err) || costep_run_add_model(run, words[1], &err) ||
      costep_run_add_input(run, NULL, words[2], &err) || costep_run_execute(run, &err)) return 1;
  printf("%d", (int)costep_run_get_summary(run)->steps);
  costep_run_free(run);
}
"""


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installation that was moved afterwards."""
    folder = tmp_path_factory.mktemp("installed")
    call("cmake", "--install", BUILD, "--prefix", folder / "first", "--strip")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture
def job(tmp_path):
    shutil.copy(fmu("sensor"), tmp_path / "sensor.fmu")
    (tmp_path / "drive.osi").write_bytes(framed(drive("SensorView")))
    (tmp_path / "main.c").write_text(PROGRAM)
    return tmp_path


def does_the_main_jobs(command, job):
    call(command, "run", "sensor.fmu", "-i", "drive.osi", "-o", "out.mcap", "--timeout=60", cwd=job)
    assert "osi3.SensorData" in call(command, "info", "out.mcap", cwd=job)
    shutil.copy(ROOT / "examples" / "logic" / "RoomHeating.mo", job)
    call(command, "export", "RoomHeating.mo", "-o", "room.fmu", cwd=job)
    assert call(command, "run", "room.fmu", "-o", "-", cwd=job).startswith("time,TSet,")


def test_the_installed_command_needs_no_checkout(prefix, job):
    does_the_main_jobs(prefix / "bin" / "costep", job)


def test_the_debian_package_holds_the_same(prefix, job):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", job / "packages")
    (package,) = job.glob("packages/costep_*.deb")
    assert "libzstd1" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, job / "root")
    usr = job / "root" / "usr"
    assert {path.relative_to(usr) for path in usr.rglob("*")} == {
        path.relative_to(prefix) for path in prefix.rglob("*")
    }
    does_the_main_jobs(usr / "bin" / "costep", job)


@pytest.mark.parametrize("kind", ["shared", "static", "c++"])
def test_a_short_program_builds_with_pkg_config(prefix, job, kind):
    folder = next(prefix.rglob("libcostep.so")).parent
    env = {**os.environ, "PKG_CONFIG_PATH": str(folder / "pkgconfig")}
    asked = ["--cflags", "--libs", "--static"][: 3 if kind == "static" else 2]
    flags = call("pkg-config", *asked, "costep", env=env)
    flags = flags.replace("-lcostep", "-l:libcostep.a") if kind == "static" else flags
    compiler = ["g++"] if kind == "c++" else ["cc", "-std=c11"]
    call(*compiler, "-Wall", "-Werror", "main.c", *flags.split(), cwd=job)
    env = os.environ if kind == "static" else {**os.environ, "LD_LIBRARY_PATH": str(folder)}
    assert call("./a.out", "sensor.fmu", "drive.osi", cwd=job, env=env) == "10"


def test_the_cmake_package_builds_a_program_and_a_model(prefix, job):
    for name in ("sensor.c", "osi.c", "osi.h", "pose.h"):
        shutil.copy(ROOT / "examples" / name, job)
    (job / "CMakeLists.txt").write_text(
        """cmake_minimum_required(VERSION 3.20)
        project(user C)
        find_package(costep 0.1 REQUIRED)
        add_executable(main main.c)
        target_link_libraries(main costep::costep)
        costep_add_fmu(mine sensor.c osi.c LIBRARIES costep::message)
        """
    )
    call("cmake", "-B", "out", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=job)
    call("cmake", "--build", "out", cwd=job)
    assert call("out/main", "out/mine.fmi3.fmu", "drive.osi", cwd=job) == "10"


def test_the_man_page_has_every_verb_and_option(prefix):
    page = prefix / "share" / "man" / "man1" / "costep.1"
    shown = subprocess.run(["man", "--warnings", "-l", page], capture_output=True, text=True)
    assert shown.stderr == ""
    for words in ("costep run MODEL...", "costep recover IN OUT", "--flatten-arrays", "NO_COLOR"):
        assert words in shown.stdout


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("costep conv", "convert"),
        ("costep run --iso", "--isolate"),
        ("costep run --solver c", "cvode"),
    ],
)
def test_shells_complete_verbs_options_and_choices(prefix, tmp_path, line, offers):
    share, words = prefix / "share", line.split()
    script = f"""source {share}/bash-completion/completions/costep
        COMP_WORDS=({line}) COMP_CWORD={len(words) - 1}
        _costep costep {words[-1]} {words[-2]}; echo "${{COMPREPLY[@]}}" """
    assert call("bash", "-c", script).split() == [offers]
    script = f"source {share}/fish/vendor_completions.d/costep.fish; complete -C '{line}'"
    env = {**os.environ, "HOME": str(tmp_path)}
    assert call("fish", "--no-config", "-c", script, env=env, cwd=tmp_path).split()[0] == offers
    call("zsh", "-n", share / "zsh" / "site-functions" / "_costep")
