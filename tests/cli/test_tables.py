"""Dates and units in tables, and what info and check say of a table."""

import json
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest


@pytest.fixture
def same(costep, tmp_path):
    """Demands that two tables have the same values at the same times."""

    def run(saved, clean, *options, hints="", status=0):
        (tmp_path / "saved.csv").write_text(saved)
        (tmp_path / "clean.csv").write_text(clean)
        files = "saved.csv" + hints, "clean.csv"
        return costep("compare", *files, "--atol=1e-9", *options, status=status)

    return run


def counted(times, header="time"):
    return f"{header};y\n" + "".join(f"{time};{i}\n" for i, time in enumerate(times))


DAYS = [datetime(2024, 2, 9) + timedelta(hours=6, seconds=30) * i * i for i in range(40)]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y/%m/%d %H:%M:%S.000",
        "%Y%m%dT%H%M%S",
        "%m/%d/%Y %H:%M:%S",
        "%-m/%-d/%y %-I:%M:%S %p",
        "%d/%m/%Y, %H:%M:%S",
        "%d-%m-%Y %H:%M:%S",
        "%d.%m.%Y %H:%M:%S,0",
        "%d-%b-%y %I:%M:%S\u202f%p",
        "%a, %B %-d, %Y %I:%M:%S%P",
        "%m/%d/%Y;%I:%M:%S %p",
        "%H:%M:%S;%d.%m.%Y",
    ],
)
def test_every_spelling_of_a_date_gives_the_same_time(same, pattern):
    header = {"%m/%d/%Y;": "Date;Time", "%H:%M:%S;": "Time;Date"}.get(pattern[:9], "Timestamp")
    saved = counted([day.strftime(pattern) for day in DAYS], header)
    same(saved, counted([(day - DAYS[0]).total_seconds() for day in DAYS]))
    same(saved, counted([day.isoformat() for day in DAYS]))


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        (["2024-03-31T01:00+01:00", "2024-03-31T03:00+0200", "2024-03-31 02:00Z"], [0, 3600, 7200]),
        (["03-Nov-24 1:30 AM EDT", "03-Nov-24 1:00 AM EST"], [0, 1800]),
        (["2024-01-01T00:00:00.25Z", "2024-01-01T05:30:01.5+05:30"], [0, 1.25]),
        (["2024-02-28", "2024-03-01"], [0, 172800]),
        (["0:00", "01:30:00", "25:00:00.5"], [0, 5400, 90000.5]),
        (["01/31  23:00:00", "01/31  24:00:00", "02/01  01:00:00"], [0, 3600, 7200]),
        (["03/04/2024 08:00", "03/04/2024 09:00"], [0, 3600]),
        (["02/01/2024 00:00", "01/02/2024 00:00"], [0, 30 * 86400]),
    ],
)
def test_times_are_told_from_their_context(same, times, seconds):
    same(counted(times), counted(seconds))


def test_an_ambiguous_order_is_refused_until_it_is_given(same):
    times = ["03/04/2024 00:00", "03/05/2024 00:00"]
    words = "saved.csv:2: the date '03/04/2024 00:00' is ambiguous; write saved.csv#mdy"
    assert words in same(counted(times), counted([0, 1]), status=2).stderr
    same(counted(times), counted([0, 86400]), hints="#mdy")
    same(counted(times), counted([0, 30 * 86400]), hints="#dmy")
    same(counted(times, "Date (DD/MM/YYYY)"), counted([0, 30 * 86400]))
    assert "ambiguous" in same(counted(times[:1]), counted(["2024-03-04"]), status=2).stderr


@pytest.mark.parametrize("name", ["America/Chicago", "Europe/Berlin", "Australia/Sydney"])
@pytest.mark.parametrize(("year", "minutes"), [(2005, 60), (2024, 30), (2050, 60)])
def test_a_named_zone_undoes_daylight_saving_time(same, name, year, minutes):
    seconds = range(0, 365 * 86400, minutes * 60)
    start = datetime(year, 1, 1, tzinfo=UTC)
    local = [(start + timedelta(seconds=s)).astimezone(ZoneInfo(name)) for s in seconds]
    saved = counted([time.strftime("%Y-%m-%d %H:%M") for time in local])
    same(saved, counted(seconds), hints=f"#{name}")
    assert "daylight-saving" in same(saved, counted(seconds), status=2).stderr


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (["2024-03-10 01:45", "2024-03-10 03:00"], "saved.csv:3: the step to '2024-03-10 03:00'"),
        (["2024-10-27 02:45", "2024-10-27 02:00"], "daylight-saving"),
        (["2024-05-02", "2024-05-01"], "the oldest row must come first"),
        (["2023-02-28", "2023-02-29"], "saved.csv:3: there is no such day"),
        (["2024-05-01 10:00", "2024-05-01 25:00"], "saved.csv:3: found '2024-05-01 25:00'"),
        (["2024-05-01 10:00", "2024-05-01 11:00Z"], "unlike the rows before"),
        (
            ["2024-05-01 10:00Z"],
            "saved.csv has dates with an offset from UTC and clean.csv without",
        ),
    ],
)
def test_dates_that_cannot_be_trusted_are_refused(same, times, words):
    assert words in same(counted(times), counted(["2024-01-01"]), status=2).stderr


def test_both_sides_of_a_comparison_share_an_origin(same):
    days = ["2024-05-01", "2024-05-02", "2024-05-03"]
    same(counted(days), f"time,y\n{days[1]},1\n{days[2]},2\n")
    same(counted(days[1:]), counted(days[:2]), status=1)
    same(counted([3600, 90000]), counted(days[:2]), "--origin=2024-04-30T23:00")


@pytest.mark.parametrize(
    ("saved", "clean", "options"),
    [
        ("time [h],T [°C]\n0,20\n0.5,100\n", "time,T (K)\n0,293.15\n1800,373.15\n", []),
        ("time,T\nmin,degF\n0,32\n1,212\n", "time,T[degC]\n0,0\n60,100\n", []),
        ("time,V,u\n0,0.4719474432,0.5\n", "time,V [cfm],u [%]\n0,1000,50\n", ["--si"]),
        ("Time (Hours),T (Deg. F)\n0,32\n1,212\n", "time,T [℃]\n0,0\n3600,100\n", []),
        ("Time(MIN),p [KPA]\n0,1\n1,2\n", "time,p [Pa]\n0,1000\n60,2000\n", []),
        (
            "time,p [mBar],q [Mbar],r [MBAR]\n0,1,1,1\n",
            "time,p [Pa],q [Pa],r [Pa]\n0,100,1,1\n",
            [],
        ),
        ("time,v [M/S],w [MPH]\n0,1,1\n", "time,v [km/h],w [m/s]\n0,3.6,0.44704\n", []),
        ("time,T\nMinutes,DEG F\n0,32\n1,212\n", "time,T[degC]\n0,0\n60,100\n", []),
        ("Site,7a\nSeconds,T(Min)\n0,1\n1,2\n", "time,T(Min) [K]\n0,1\n1,2\n", []),
        ("time,der(h),u[1]\n0,1,2\n", "time,der(h) [m/s],u[1] [m]\n0,1,2\n", []),
    ],
)
def test_units_in_or_under_the_header_are_converted(same, saved, clean, options):
    same(saved, clean, *options)


@pytest.mark.parametrize("header", ["time ({}),y", "Time({}),y", "t[{}],y", "time,y\n{},m"])
@pytest.mark.parametrize(
    "unit", ["H", "MS", "Msec", "Years", "wk", "Std", "10 ms", "weeks since May"]
)
def test_a_time_in_a_doubtful_unit_is_not_taken_for_seconds(same, header, unit):
    done = same(header.format(unit) + "\n0,1\n1,2\n", "time,y\n0,1\n1,2\n", status=2)
    assert f"'{unit}' but wanted" in done.stderr


def test_a_doubtful_unit_alone_under_the_header_is_not_passed_over(same):
    assert "time in 'yrs'" in same("time,y\nyrs,\n0,1\n", "time,y\n0,1\n", status=2).stderr


@pytest.mark.parametrize(
    ("header", "minute"),
    [
        ("Time(elapsed),y", 60),
        ("Time (UTC+01:00),y", 60),
        ("Time[CEST],y", 60),
        ("Time (Europe/Berlin),y", 60),
        ("Timestamp (Unix epoch),y", 60),
        ("time,y\nUnit,m", 60),
        ("Time (seconds since 1970-01-01),y", 60),
        ("Time(minutes since start),y", 1),
        ("Time [ms] (UTC),y", 60000),
        ("Time (elapsed),y\nms,", 60000),
    ],
)
def test_remarks_on_the_time_are_told_from_its_unit(same, header, minute):
    same(f"{header}\n0,1\n{minute},2\n", "time,y\n0,1\n60,2\n")


@pytest.mark.parametrize("heading", ["Date(DD/MM/YYYY)", "Date (DD/MM/YYYY)", "Time[site clock]"])
def test_any_remark_may_stand_over_dates(same, heading):
    same(counted(["13/05/2024", "14/05/2024"], heading), counted([0, 86400]))


@pytest.mark.parametrize(
    "saved",
    [
        'time,y\n0,"1,300"\n"1,800.5",\u22122.5\n',
        "time;y\n0;1.300\n1.800,5;-2,5\n",
        "time;y\n0;1\u00a0300\n1\u202f800,5;-2,500\n",
        "time\ty\n0\t1'300\n1800.5\t-2.500\n",
        "time,y\n0,\uff11\uff13\uff10\uff10\n1800.5,\uff0d\uff12\uff0e\uff15\n",
        'Duct of 12"\ntime;y\n0;1300\n1800,5;-2,5\n',
        "time,y,note\n0,1300,a;b|c\n1800.5,-2.5,d;e|f\n",
        "# a comment\n\n" * 200 + "time;y\n0;1300\n1800,5;-2,5\n",
        "Firmware;2.1\ntime;y;note\n0;1300;rev 1.2\n1800,500;-2,500;\n",
        "Date;2024-03-01\nUnit;12\ntime;y\n0;1300\n1800,5;-2,5\n",
    ],
    ids=lambda saved: saved[:30],
)
def test_numbers_as_spreadsheets_show_them(same, saved):
    same(saved, "time,y\n0,1300\n1800.5,-2.5\n")


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        ('time,y\n0,"1,300"\n', "saved.csv:2: column 'y': '1,300' may have decimals or thousands"),
        ("time,y\nNaN,5\n0,1\n", "saved.csv:2: found 'NaN' but wanted a time"),
        ("time,y\n,5\n0,1\n", "saved.csv:2: found '' but wanted a time"),
        ("Date,y\n45364.5,1\n", "a spreadsheet's number for a date"),
    ],
)
def test_a_doubtful_number_is_refused(same, saved, words):
    assert words in same(saved, "time,y\n0,1\n", status=2).stderr


@pytest.mark.parametrize("encoding", ["gbk", "shift_jis", "cp1251"])
def test_a_code_page_is_refused_until_it_is_named(costep, tmp_path, encoding):
    name = "Расход" if encoding == "cp1251" else "温度"
    (tmp_path / "t.CSV").write_bytes(f"Title\r\ntime,{name}\r\n0,1\r\n".encode(encoding))
    assert "t.CSV:2: the text is not UTF-8" in costep("info", "t.CSV", status=2).stderr
    assert f"  {name}: " in costep("info", "t.CSV", env={"COSTEP_ENCODING": encoding}).stdout


TREND = """Air handler 1
Date;Time;TSup;Fan;Stage;Mode
;;°C;;;
13/05/2024;08:00;12,5;on;1;heat
13/05/2024;08:15;NaN;off;3;cool
13/05/2024;08:30;14;off;2;cool
"""


def test_info_describes_each_signal(costep, tmp_path):
    (tmp_path / "trend.csv").write_text(TREND)
    assert costep("info", "trend.csv").stdout == (
        "format   csv table\nrows     3\ntime     0 to 1800 s, counted from 2024-05-13T08:00:00\n"
        "signals\n  TSup: Real, 12.5 to 14 °C, 1 gap\n  Fan: Boolean\n  Stage: Integer, 1 to 3\n"
        "  Mode: text\n"
    )
    facts = json.loads(costep("info", "trend.csv#Europe/Berlin", "--json").stdout)
    assert (facts["origin"], facts["last_s"]) == ("2024-05-13T06:00:00Z", 1800)
    first = {"name": "TSup", "type": "Real", "unit": "°C", "min": 12.5, "max": 14, "gaps": 1}
    assert facts["signals"][0] == first


def test_check_reports_gaps_stray_text_and_bad_rows(costep, tmp_path):
    (tmp_path / "trend.csv").write_text(TREND.replace(";3;", ";x;") + "13/05/2024;09:00;1\n")
    findings = json.loads(costep("check", "trend.csv", "--json", status=1).stdout)["findings"]
    assert [(found["rule"], found["severity"], found["where"]) for found in findings] == [
        ("table.gap", "warning", "line 5"),
        ("table.number", "error", "line 5"),
        ("table.syntax", "error", "line 7"),
    ]


@pytest.mark.parametrize(
    "sample",
    [
        TREND,
        "#1\n# time a b\ndouble t(2,3)\n0 1 2\n1 3 4\n",
        "last-generated=2024-01-01\nstatistics-x=\n{\n}\ny=[1, 2, 3]\nk=[1, 1]\ntime=[0, 1]\n",
    ],
)
def test_a_damaged_table_never_crashes(costep, tmp_path, sample):
    chance = random.Random(7)
    content = sample.encode()
    for at in range(len(content)):
        (tmp_path / f"cut{at}.csv").write_bytes(content[:at])
        altered = bytes([chance.choice(b'\0\n"#,;:/-[]()=9x ')])
        (tmp_path / f"altered{at}.csv").write_bytes(content[:at] + altered + content[at + 1 :])
    done = costep("check", *sorted(path.name for path in tmp_path.iterdir()), status=2)
    assert "table.syntax" in done.stdout
