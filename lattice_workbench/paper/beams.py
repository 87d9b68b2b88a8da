"""Figures 16 to 19: the MBB beam of both cell types, with and without fillets."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..document.jobs import optimize, result_of
from ..document.shapes import DocumentObject
from ..examples import mbb_beam
from ..files.plots import BLUE, new_figure, plot_field, save
from ..paths import PathLike, require_writable
from ..progress import Progress, silent, stage
from ..translation import tr

HILL_BANDS = 0, 0.25, 0.5, 0.85, 0.95, np.inf
_FIELDS = "relative_density", "strut_radius", "fillet_radius", "hill", "buckling"


def beam_cases(progress: Progress = silent, **settings: Any) -> dict[str, DocumentObject]:
    """The four optimized studies of the paper's beam, by the names BCC, BCC-F, PC and PC-F.

    Each is `examples.mbb_beam` in a new document, with these `settings`. `buckling` and
    `yield_criterion` are by default "paper". `progress` is a callback such as `TerminalProgress`.

        studies = lw.paper.beam_cases(cell_size=10.0)
    """
    cases = [(kind, fillets) for kind in ("BCC", "PC") for fillets in (False, True)]
    settings, studies = {"buckling": "paper", "yield_criterion": "paper", **settings}, {}
    for done, (kind, fillets) in enumerate(cases):
        name = kind + "-F" * fillets
        studies[name] = mbb_beam(**settings, cell_type=kind, fillets=fillets)
        optimize(studies[name], stage(progress, done / len(cases), (done + 1) / len(cases)))
    return studies


def hill_shares(study: DocumentObject) -> list[float]:
    """The shares of the cells of an optimized `study` in five bands of Hill stress.

    That stress is 1 at yield. The bands begin at 0, 0.25, 0.5, 0.85 and 0.95.

        print(lw.paper.hill_shares(study))
    """
    hill = result_of(study).hill
    return (np.histogram(hill, HILL_BANDS)[0] / len(hill)).tolist()


def plot_beam_cases(studies: Mapping[str, DocumentObject], path: PathLike) -> None:
    """Draw Figures 16 to 19: the filleted cases' fields, and all cases side by side.

    The `studies` are optimized ones by name, as `beam_cases` returns them. The picture is written
    to `path` as PNG.

        lw.paper.plot_beam_cases(lw.paper.beam_cases(cell_size=10.0), "beams.png")
    """
    require_writable(path)
    figure = new_figure(11, 11, 100)
    fields, bars = figure.subfigures(2, height_ratios=[3, 1])
    filleted = {name: study for name, study in studies.items() if study.Fillets}
    columns = fields.subplots(len(_FIELDS), len(filleted), squeeze=False).T
    for column, (name, study) in zip(columns, filleted.items(), strict=True):
        for axes, field in zip(column, _FIELDS, strict=True):
            plot_field(axes, result_of(study), field)
            axes.set(title=f"{name}: {axes.get_title()}", xlabel="", ylabel="")

    left, right = bars.subplots(1, 2)
    compliances = np.array([result_of(study).compliance for study in studies.values()])
    left.bar_label(left.bar(list(studies), compliances / compliances.max(), color=BLUE), fmt="%.3f")
    left.set(title=tr("Normalized compliance"), ylim=(0, 1.15))
    shares = 100 * np.array(list(map(hill_shares, studies.values()))).T
    for low, share, below in zip(
        HILL_BANDS, shares, np.cumsum(shares, axis=0) - shares, strict=False
    ):
        right.bar(list(studies), share, bottom=below, label=tr("from {low:g}", low=low))
    right.set_title(tr("Cells by Hill stress, %"))
    right.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    save(figure, path)
