"""The separator pressures that give the most stock-tank oil, within the compressors' power."""

from tieline.examples import separation_train
from tieline.flowsheet import Flowsheet, Optimum, Result, optimize
from tieline.units import Flash


def build() -> Flowsheet:
    fs = separation_train.build()
    fs.add("tank", Flash(T="15 degC", P="1 atm"), "export_oil", ["vent", "stock_tank_oil"])
    # Each compressor and condensate valve delivers to the pressure of its separator.
    for unit, separator_valve in {"K1": "LV1", "LV4": "LV1", "LV3": "LV2"}.items():
        fs.link(f"{unit} matches", set=f"{unit}.P", to=f"{separator_valve}.P")
    return fs


def power(result: Result) -> float:
    return result.get("K1.power") + result.get("K2.power")


def study() -> Optimum:
    return optimize(
        build(),
        {"LV1.P": ("8 bar", "45 bar"), "LV2.P": ("1.2 bar", "7 bar")},
        maximize="stock_tank_oil.mass_flow",
        constraints={power: (None, 1.0e6)},
    )


if __name__ == "__main__":
    print(f"As designed: {build().solve().get('stock_tank_oil.mass_flow', 'kg/h'):.0f} kg/h of oil")
    print(study())
