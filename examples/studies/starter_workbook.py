"""Write a workbook whose cells ask a running workbench for their values.

    python -m tieline.examples.studies.starter_workbook [FILE.xlsx] [--server ADDRESS]
    tieline serve gas_plant

Open it in Excel for Windows or in LibreOffice, allow its links, and change the blue cells.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

SERVER = "http://127.0.0.1:8765"
MIXTURE = [("methane", 0.7), ("propane", 0.2), ("n-pentane", 0.1), *[(None, None)] * 7]
FLASH_VALUES = [
    ("flash", "vapor_fraction", None),
    ("flash", "vapor.Z", None),
    ("flash", "vapor.x[propane]", None),
    ("flash", "liquid.density", "kg/m3"),
    ("flash", "liquid.viscosity", "cP"),
    ("flash", "H", "kJ/kmol"),
]
CASE_VALUES = [("ngl.mass_flow", "t/h"), ("cold gas.T", "degC"), ("K1.power", "kW")]
CASE_PRESSURES = [35, 40.5, 45, 50, 55.5]


def ask(route: str, *parameters: str) -> str:
    """A formula for one number. Each part is an expression that gives text."""
    # MID(1/2,2,1) is the decimal mark of whoever opens the workbook.
    address = "&".join([f'Server&"/api/"&{route}&"?decimal="&MID(1/2,2,1)', *parameters])
    return f"=VALUE(_xlfn.WEBSERVICE({address}))"


def given(name: str, value: str) -> str:
    return f'"&{name}="&_xlfn.ENCODEURL({value})'


def unit_in(cell: str) -> str:
    return given("unit", f'{cell}&" "')  # It may be empty, which LibreOffice will not encode.


def flash_sheet() -> list[Sequence[Any]]:
    mixture = [
        given("components", '_xlfn.TEXTJOIN(";",TRUE,$F$4:$F$13)'),
        given("z", '_xlfn.TEXTJOIN(";",TRUE,$G$4:$G$13)'),
        given("model", "$B$4"),
    ]
    T, P = given("T", '$B$5&" "&$C$5'), given("P", '$B$6&" "&$C$6')
    wanted = [
        ("bubble_point", "P", "bar", [T]),
        ("bubble_point", "T", "degC", [P]),
        ("dew_point", "P", "bar", [T]),
        ("dew_point", "T", "degC", [P]),
        *((*one, [T, P]) for one in FLASH_VALUES),
    ]
    rows: list[Sequence[Any]] = [
        ["Flash of a mixture"],
        [],
        ["Input", "Value", "Unit"],
        ["Model", "PR"],
        ["Temperature", -20.5, "degC"],
        ["Pressure", 40, "bar"],
        [],
        ["Route", "Get", "Unit", "Result"],
    ]
    for row, (route, path, unit, conditions) in enumerate(wanted, len(rows) + 1):
        question = given("get", f"B{row}"), unit_in(f"C{row}")
        rows.append([route, path, unit, ask(f"A{row}", *mixture, *conditions, *question)])
    for place, cells in enumerate([("Component", "Mole fraction"), *MIXTURE], 2):
        rows[place] = [*rows[place], *[None] * (5 - len(rows[place])), *cells]
    return rows


def case_sheet() -> list[Sequence[Any]]:
    paths, units = zip(*CASE_VALUES, strict=True)
    rows: list[Sequence[Any]] = [
        ["The open case, with one input changed. These paths are the gas plant's"],
        [],
        ["Input", *["Result"] * len(paths)],
        ["JT.P", *paths],
        ["bar", *units],
    ]
    for row, pressure in enumerate(CASE_PRESSURES, len(rows) + 1):
        change = f'"&"&_xlfn.ENCODEURL($A$4)&"="&_xlfn.ENCODEURL($A{row}&" "&$A$5)'
        questions = [(given("get", f"{c}$4"), unit_in(f"{c}$5")) for c in "BCD"]
        rows.append([pressure, *(ask('"result"', change, *one) for one in questions)])
    return rows


def help_sheet(server: str) -> list[Sequence[Any]]:
    return [
        ["Tieline in a spreadsheet"],
        [],
        ["Server", server],
        [],
        ["Run `tieline serve gas_plant`, allow this workbook's links, and change the blue cells."],
        ["After you change the case in the browser, recalculate: Ctrl+Alt+F9 in Excel."],
        ["In LibreOffice, reload the file."],
        ["#VALUE! is a refusal. To read why, open the cell's address in a browser."],
    ]


def write(path: Path, server: str = SERVER) -> None:
    import openpyxl
    from openpyxl.styles import Font, PatternFill
    from openpyxl.workbook.defined_name import DefinedName

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows, headings, inputs in (
        ("Flash", flash_sheet(), ["A3:C3", "A8:D8", "F3:G3"], ["B4:C6", "A9:C18", "F4:G13"]),
        ("Case", case_sheet(), ["A3:D3"], ["A4:D5", "A6:A10"]),
        ("Help", help_sheet(server), ["A3:A3"], ["B3:B3"]),
    ):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        sheet["A1"].font = Font(bold=True, size=13)
        for cell in (cell for area in headings for row in sheet[area] for cell in row):
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E6ECF2")
        for cell in (cell for area in inputs for row in sheet[area] for cell in row):
            cell.font = Font(color="1667B8")
        for column in "ABCDFG":
            sheet.column_dimensions[column].width = 20
    book["Help"]["B3"].data_type = "s"
    book.defined_names["Server"] = DefinedName("Server", attr_text="Help!$B$3")
    book.save(path)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", nargs="?", type=Path, default=Path("tieline.xlsx"))
    parser.add_argument("--server", default=SERVER, help="the address that `tieline serve` printed")
    arguments = parser.parse_args()
    if arguments.file.exists() or arguments.file.suffix != ".xlsx":
        sys.exit(f"Error: {arguments.file} is taken, or is no .xlsx. Give another name.")
    try:
        write(arguments.file, arguments.server.rstrip("/"))
    except ImportError:
        sys.exit('Error: this needs openpyxl. In Tieline\'s source folder: pip install ".[xlsx]"')
    except OSError as error:
        sys.exit(f"Error: {arguments.file} cannot be written: {error.strerror}.")
    print(f"Wrote {arguments.file}.")


if __name__ == "__main__":
    main()
