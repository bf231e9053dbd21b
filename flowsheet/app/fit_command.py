"""`tieline fit`: a model's parameters from a file of measurements."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...thermo.errors import InputError, suggest
from . import options, writing


def fit(
    data: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx file of T, P, x and y.")
    ],
    components: Annotated[
        list[str], typer.Argument(metavar="NAME...", help="The components, in the order of x1, x2.")
    ],
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            help="A preset such as NRTL, or a cubic, rule and activity model such as PR/HV/NRTL. "
            "Repeat it to compare models.",
            show_default="PR",
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(help="A parameter to fit, such as kij or alpha. Repeat it for more."),
    ] = None,
    T: Annotated[str | None, typer.Option("-T", help='If it has no column: "45 degC".')] = None,
    P: Annotated[str | None, typer.Option("-P", help='If it has no column: "1 atm".')] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    plot: options.PlotFile = None,
) -> None:
    """Fit a model to measured phase equilibria, or compare several."""
    from ...thermo.analysis import fitting
    from ...thermo.fluid import Fluid

    writing.check((plot, writing.PICTURES), keep=[data])
    chosen = {text: _model(text) for text in models or ["PR"]}
    given: dict[str, Any] = {"vary": vary or None, "T": T, "P": P, "sheet": sheet}
    if len(chosen) == 1:
        fits = {k: fitting.fit(Fluid(components, v), data, **given) for k, v in chosen.items()}
    else:
        table = fitting.compare_fits(components, data, chosen, **given)
        print(
            table.drop(columns=["notes", "fit"]).to_string(float_format="{:.4g}".format, na_rep="")
        )
        fits = {str(label): result for label, result in table["fit"].items() if result}
    for label, result in fits.items():
        print(f"\n{label}\n\n{result}\n\nIn Python:")
        print(f"Fluid({list(result.fluid.components)}, {result.fluid.model})")
    if plot:
        writing.write_figure(plot, _deviations(fits))


def _model(text: str) -> Any:
    from ...thermo.models import activity
    from ...thermo.models.cubic import Cubic

    parts = [part.strip().upper() for part in text.split("/")]
    if len(parts) == 1:
        return text
    known = {name.upper(): name for name in ("NRTL", "Wilson", "UNIQUAC", "UNIFAC")}
    if len(parts) > 3:
        raise InputError(f"--model {text!r} has too many parts. Write it like PR/HV/NRTL.")
    if parts[2:] and parts[2] not in known:
        advice = suggest(parts[2], known.values())
        raise InputError(f"There is no activity model {parts[2]!r}. {advice}")
    liquid = getattr(activity, known[parts[2]])() if parts[2:] else None
    # A fit of the mixture is worth little unless the pure vapor pressures are right.
    return Cubic(parts[0], alpha="mathias_copeman", mixing=parts[1], activity=liquid)


def _deviations(fits: dict[str, Any]) -> Any:
    from matplotlib.figure import Figure

    quantities = next(iter(fits.values())).statistics.index
    figure = Figure(figsize=(6.4, 4.0 * len(quantities)), layout="constrained")
    for ax, quantity in zip(
        figure.subplots(len(quantities), squeeze=False).flat, quantities, strict=True
    ):
        for label, result in fits.items():
            result.plot(ax, quantity=quantity, label=label)
    return figure
