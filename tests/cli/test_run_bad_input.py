"""Bad input to `run`: one message that names the place, status 2, and no output touched."""

import struct
import zipfile

import pytest
from models import DESCRIPTION, altered, fmu, members_of, pack
from trace_files import drive, framed, stamped, write_mcap

LIBRARY = "binaries/linux64/faulty.so"


@pytest.fixture
def refusal(costep, tmp_path):
    def run(*arguments):
        (tmp_path / "out.mcap").write_text("older")
        before = sorted(tmp_path.iterdir())
        result = costep("run", *arguments, "-o", "out.mcap", status=2)
        assert sorted(tmp_path.iterdir()) == before
        assert (tmp_path / "out.mcap").read_text() == "older"
        [message] = [line for line in result.stderr.splitlines() if "error:" in line]
        return message

    return run


def test_a_cut_trace(refusal, tmp_path, views):
    (tmp_path / "cut.osi").write_bytes(framed(views)[:-5])
    message = refusal(fmu("strict"), "-i", "cut.osi")
    assert "cut.osi" in message
    assert str(len(framed(views[:-1]))) in message


def test_a_cut_mcap(refusal, tmp_path):
    path = write_mcap(tmp_path / "cut.mcap", drive())
    path.write_bytes(path.read_bytes()[:-100])
    assert "cut.mcap" in refusal(fmu("strict"), "-i", "cut.mcap")


def test_a_length_beyond_the_file(refusal, tmp_path, views):
    (tmp_path / "long.osi").write_bytes(framed(views) + struct.pack("<I", 2**30) + b"abc")
    message = refusal(fmu("strict"), "-i", "long.osi")
    assert "long.osi" in message
    assert str(len(framed(views))) in message


def test_a_trace_that_no_input_takes(refusal, tmp_path):
    update = stamped("HostVehicleData", 5)
    (tmp_path / "host.osi").write_bytes(framed([update.SerializeToString()]))
    message = refusal(fmu("strict"), "-i", "host.osi")
    assert "osi3.HostVehicleData" in message
    assert "strict.OSMPSensorViewIn (SensorView)" in message


@pytest.mark.parametrize("name", ["absent.osi", "absent.csv"])
def test_a_missing_input(refusal, name):
    assert f"{name}: cannot open" in refusal(fmu("strict"), "-i", name)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda whole: b"", "not a zip archive"),
        (lambda whole: b"plain text", "not a zip archive"),
        (lambda whole: whole[:-30], "cut short or damaged"),
        (lambda whole: whole[:2000] + bytes(100) + whole[2100:], "cannot unpack"),
    ],
)
def test_a_bad_zip(refusal, tmp_path, damage, words):
    (tmp_path / "bad.fmu").write_bytes(damage(fmu("faulty").read_bytes()))
    message = refusal("bad.fmu")
    assert "bad.fmu: " in message
    assert words in message


@pytest.mark.parametrize("name", ["../out", "a/../../out", "..\\out", "{folder}/out", "C:\\out"])
def test_a_member_that_escapes(refusal, tmp_path, name):
    name = name.format(folder=tmp_path)
    pack(tmp_path / "bad.fmu", members_of(fmu("faulty")) | {name: "x"})
    assert f"bad.fmu: the member '{name}' leads out" in refusal("bad.fmu")


def test_a_link_that_escapes(refusal, tmp_path):
    link = zipfile.ZipInfo("resources")
    link.create_system, link.external_attr = 3, 0o120777 << 16
    pack(tmp_path / "bad.fmu", {link: str(tmp_path), "resources/out": "x"})
    assert "the link 'resources' leads out" in refusal("bad.fmu")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("</ModelVariables>", "</Other>"), "broken XML: mismatched tag"),
        (("</fmiModelDescription>", ""), "broken XML: the file ends inside an element"),
        (('fmiVersion="2.0"', 'fmiVersion="1.0"'), "this is FMI 1.0"),
        (('valueReference="', 'valueReference="x', 1), "needs a natural number"),
        (('causality="output"', 'causality="out"'), 'causality="out"'),
        (
            ("<fmiModelDescription", '<!DOCTYPE a [<!ENTITY b "c">]><fmiModelDescription'),
            "entity 'b'",
        ),
        (('role="size"', 'role="base.hi"', 1), "a second base.hi of the binary variable"),
        (('modelIdentifier="', 'modelIdentifier="../'), "a plain name"),
    ],
)
def test_a_broken_description(refusal, tmp_path, change, words):
    altered(fmu("faulty"), tmp_path / "bad.fmu", change)
    place, _, rest = refusal("bad.fmu").partition("bad.fmu: modelDescription.xml:")
    assert place
    assert rest[0].isdigit()
    assert words in rest


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: {LIBRARY: m[LIBRARY]}, "has no modelDescription.xml"),
        (
            lambda m: {DESCRIPTION: m[DESCRIPTION], "binaries/win64/faulty.dll": ""},
            f"no binary for this machine, {LIBRARY}; binaries/ holds win64",
        ),
        (lambda m: m | {LIBRARY: "MZ" * 100}, "faulty.so is not a Linux library"),
        (lambda m: m | {LIBRARY: m[LIBRARY][:5000]}, "faulty.so is cut short"),
        (
            lambda m: m | {LIBRARY: m[LIBRARY].replace(b"libc.so.6\0", b"libq.so.6\0")},
            "libq.so.6: cannot open shared object file",
        ),
    ],
)
def test_a_missing_part(refusal, tmp_path, isolation, change, words):
    pack(tmp_path / "bad.fmu", change(members_of(fmu("faulty"))))
    message = refusal("bad.fmu", "--set=fault=none", isolation, "--step=1")
    assert "bad.fmu: " in message
    assert words in message


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--set=real_paramter=1", "no variable 'real_paramter'; did you mean 'real_parameter'?"),
        ("--set=typo.real_in=1", "did you mean 'real_in'?"),
        ("--set=real_out=1", "types.real_out: the model works it out itself"),
        ("--set=real_in=1,5", "found '1,5' but wanted a number"),
        ("--set=int8_in=128", "from -128 to 127"),
        ("--set=enumeration_in=3", "one of red (1), green (2), blue (5)"),
        ("--set=array_in=1 2", "found 2 values but wanted 3"),
        ("--set=size=99999999999", "more elements than the limit"),
        ("--set=real_in", "--set needs a name"),
        ("--record=nothing*", "no variable 'nothing*'"),
        ("--stop=-1", "lies before the start"),
        ("--step=0", "greater than 0"),
        ("--step=1e-30", "too small"),
        ("--stpe=1", "did you mean --step?"),
        ("-oout.txt", "must end in .mcap"),
        ("-omissing/out.csv", "missing/out.csv: cannot create"),
    ],
)
def test_a_bad_option(refusal, option, words):
    assert words in refusal(fmu("types", 3), option)


def test_a_name_that_two_models_have(refusal):
    message = refusal(fmu("types"), fmu("types", 3), "--set=real_in=1")
    assert "write types.real_in or types_2.real_in" in message


def test_an_output_that_is_an_input(refusal, views):
    assert "drive.osi: is an input" in refusal(
        fmu("strict"), "-i", "drive.osi", "-o", "./drive.osi"
    )
