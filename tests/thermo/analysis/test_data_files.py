"""Tables as people save them are read alike, or refused with the cause and the row."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.thermo import Component, InputError
from tieline.thermo.analysis.data_files import read_table
from tieline.thermo.analysis.data_points import read_points

PAIR = [Component("ethanol"), Component("water")]
HEADER = "T (°C),P (kPa),x ethanol,y ethanol"
BODY = "95.5,101.325,0.019,0.17\n89,101.325,0.0721,0.3891\n78.41,101.325,0.7472,0.7815\n"
CLEAN = f"{HEADER}\n{BODY}"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [HEADER.split(","), *([float(c) for c in line.split(",")] for line in BODY.split())]


def check(source, **options):
    points = read_points(source, PAIR, **options)
    expected = [[368.65, 362.15, 351.56], [101325] * 3, [0.019, 0.0721, 0.7472]]
    assert np.array([points.T, points.P, points.x[:, 0]]) == pytest.approx(np.array(expected))
    assert points.y[:, 1] == pytest.approx([0.83, 0.6109, 0.2185])


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp1251", "cp932", "gbk"]
)
@pytest.mark.parametrize("text", [CLEAN, EUROPEAN, EUROPEAN.replace(";", "\t")])
def test_encodings_separators_and_decimal_marks(text, encoding):
    check(f"Run 7; ethanol, water\r\n\r\nP, 1 atm\r\n{text}\n  \n".encode(encoding))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.upper(),
        CLEAN.lower(),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\n,,,\n"),
        CLEAN.replace(",", ", "),
        f"```csv\n{CLEAN}```",
        f"sep=;\n{EUROPEAN}",
        f"# {CLEAN}# measured twice, on 2 days\n",
        f"t/ºC,P/kPa,x₁,y1\n{BODY}",
        f"Temperature [degC],P_kPa,x(EtOH),y_ethanol (mole fraction)\n{BODY}",
        f"T in °C,pressure / KPA,x [-],Y\n{BODY}",
        f"{HEADER}\n-,-,-,-\n{BODY}",
        f"T,P,x1,y1\n(°C),kPa,-,mol/mol\n{BODY}",
        "T, °C;P, kPa;x1;y1\n" + EUROPEAN.partition("\n")[2],
        "T (°C)  P (kPa) x1 y1\n" + BODY.replace(",", "  "),
        "T (°C)   P (kPa)   x ethanol   y ethanol\n" + BODY.replace(",", "   "),
        "T (°C)   total pressure (kPa)  x ethanol  y ethanol\n" + BODY.replace(",", " "),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", " ") + "Source: Carey and Lewis 1932\n",
        CLEAN.replace(",", ";"),
        f"T °C,P kPa,X,Y*\n{BODY}",
        f"T °C,P kPa,x1*,y* ethanol\n{BODY}",
        f"{CLEAN}Source: Carey and Lewis (1932)\n",
        f"{CLEAN}\nSource: Carey, Lewis, 1932, p. 882, table 1\nAll were measured in one still.\n",
        "".join(f"|{line}|\n" for line in [HEADER, "---|---", *BODY.split()]).replace(",", "|"),
        "".join('"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.splitlines()),
        EUROPEAN.replace("kPa", "Pa").replace("101,325", "101.325,0"),
        EUROPEAN.replace("kPa", "Pa").replace("101,325", "101\u00a0325"),
        CLEAN.replace("95.5", "368.65 K").replace("0.17", "17 %"),
    ],
)
def test_other_ways_to_write_it(text):
    check(text)


def test_paths_open_files_and_data_frames(tmp_path):
    (path := tmp_path / "vle.CSV").write_text(CLEAN, "utf-8")
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    for source in (
        path,
        str(path),
        io.StringIO(CLEAN),
        frame,
        frame.to_csv(),
        frame.to_dict("list"),
    ):
        check(source)
    check(frame.drop(columns="P (kPa)"), P="1 atm")
    for pasted in (str(path).encode(), io.StringIO(str(path))):
        with pytest.raises(InputError, match="no data below"):
            read_table(pasted)


def test_workbooks():
    book = workbook(notes=[["Read me"], ["Made in 2020"]], data=[["Title"], [], *ROWS])
    check(saved(book))
    book["data"]["D3"] = "y ethanol (%)"
    for row in (4, 5, 6):
        book["data"][f"D{row}"].number_format = "0.0%"
    check(saved(book))
    book["data"]["A5"] = "=80+9"
    with pytest.raises(InputError, match="row 5 has a formula"):
        read_points(saved(book), PAIR)
    both = saved(workbook(old=ROWS[:2], new=ROWS))
    check(both, sheet="NEW")
    with pytest.raises(InputError, match="'old', 'new'"):
        read_points(both, PAIR)
    with pytest.raises(InputError, match="damaged"):
        read_table(both[:999])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "is empty"),
        (BODY, "no header"),
        (HEADER + "\n", "no data below"),
        (CLEAN.replace(".", ","), "row 2 has more cells"),
        ("T (K);P (Pa)\n350;101,325\n", "row 2.*decimals or thousands"),
        ("T (K);P (Pa)\n350,5;900\n351,5;101.325\n", "row 3.*decimals or thousands"),
        ("T (K);P (Pa)\n350;900\n351;9.000\n", "row 3.*decimals or thousands, since semicolons"),
        ("T (K);P\n350;9.000 Pa\n", "row 2.*decimals or thousands"),
        ("T (K)   x1   y1\n350   0.1   0.4\n351         0.5\n", "row 3 lacks a cell"),
        (CLEAN.replace("78.41,", "about 78 or so,"), "row 4, column 'T'"),
        (CLEAN.replace("89,", "about 89,"), "row 3, column 'T'"),
        (CLEAN.replace("89,", ","), "row 3, column 'T' has no value"),
        (CLEAN.replace("0.0721", "#DIV/0!"), "row 3"),
        (CLEAN.replace("0.0721", "7.21"), "row 3.*percentages"),
        (CLEAN.replace(" (°C)", ""), "no unit"),
        (CLEAN.replace("kPa", "kg"), "not a unit of pressure"),
        (CLEAN.replace("y ethanol", "y benzene"), "fits none of ethanol, water"),
        (CLEAN.replace("y ethanol", "x2"), "row 2.*add up to"),
        (CLEAN.replace("y ethanol", "x1"), "two columns"),
        ('T (K),P (Pa),note\n350,1e5,"\n351,2e5,"\n352,3e5,\n', "row 2.*quotation mark"),
        (b"\xd0\xcf\x11\xe0\x01\x02", "neither text"),
        ("no such file.csv", "no file"),
        (b"T\n" + b"1\n" * 600_000, "too large"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_cannot_be_read_is_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_points(text, PAIR)


def test_a_small_archive_that_unpacks_to_much_is_refused():
    pytest.importorskip("openpyxl")
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(50_000_000))
    with pytest.raises(InputError, match="too large"):
        read_table(file.getvalue())


def test_two_liquids_and_mass_fractions():
    for first, second in [("x1 I", "x1 II"), ("x'", "x''"), ("x ethanol (I)", "x_ethanol_II")]:
        points = read_points(f"T/K,{first},{second}\n300,0.1,0.8\n310,,0.7\n", PAIR)
        assert points.second_x[:, 0] == pytest.approx([0.8, 0.7])
        assert points.x[0, 0] == 0.1 and np.isnan(points.x[1]).all() and points.P is None
    for text in ("w1,T\n0.956,351\n", "x ethanol (wt%),T\n95.6,351\n"):
        assert read_points(text, PAIR).x[0, 0] == pytest.approx(0.8947, abs=1e-4)


def test_a_table_of_cases():
    paths = ["V1.T", "gas.flows[methane]", "fluid.kij[methane/propane]", "C1.condenser"]
    text = (
        "Cases for Monday\ncase;V1.T (°C);gas.flows[methane] / KMOL/H;fluid.kij[methane/propane];"
        "C1.condenser\nbase;-20,5;70;0,01;total\n1,3-butadiene;300,5 K;;0;partial\n"
    )
    table = read_table(text, known=paths.__contains__)
    assert [column.name for column in table.columns] == ["case", *paths]
    assert [column.unit for column in table.columns] == [None, "°C", "KMOL/H", None, None]
    assert list(zip(*(column.quantities() for column in table.columns), strict=True)) == [
        ("base", "-20.5 °C", "70.0 kmol/h", 0.01, "total"),
        ("1,3-butadiene", "300.5 K", None, 0.0, "partial"),
    ]
    assert table.rows == (3, 4)
    assert read_table("V1.T\n12,5\n13\n").columns[0].cells == (12.5, 13.0)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.integers(0, len(CLEAN)),
    st.text('0123.,;"\t\n -e()[]/%xT°#|²', max_size=8) | st.text(max_size=4),
)
def test_damage_gives_only_our_own_errors(place, damage):
    try:
        points = read_points(io.StringIO(CLEAN[:place] + damage + CLEAN[place + 2 :]), PAIR)
    except InputError:
        return
    assert points.T is None or np.isfinite(points.T).all()


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("20;0.250\n25;1.000", (0.25, 1.0)),
        ("20.5;9.000\n25;10.000", (9.0, 10.0)),
        ("20;9.0000\n25;10.000", (9.0, 10.0)),
        ("20;9.000\n25;1.000.000", (9e3, 1e6)),
        ("20,5;9.000,5\n25;10.000", (9000.5, 1e4)),
    ],
)
def test_another_cell_settles_what_a_point_means_among_semicolons(body, expected):
    assert read_table(f"a;b\n{body}\n").columns[1].cells == expected


def test_a_last_case_is_not_taken_for_a_footer():
    table = read_table("case,V.T\nhot,300\nReference: a cold day,250\nSource: the plant's log\n")
    assert table.columns[1].cells == (300.0, 250.0)
