"""Draws how far each prediction is from its measurement, with gnuplot."""
import subprocess
from pathlib import Path
from typing import Sequence

from comparing import Comparison

# Each model's offset within a row, and its look.
MODELS = {"tcp": (-0.16, "pt 7 ps 0.6 lc rgb '#1f5fa8'"), "lv08": (0.16, "pt 13 ps 0.7 lc rgb '#d1701c'")}


def plot(comparisons: Sequence[Comparison], path: Path) -> None:
    """A row for each workload, and in it a point for each case and model."""
    rows = list(dict.fromkeys(each.workload for each in comparisons))
    labels = ", ".join(f"'{name}' {row}" for row, name in enumerate(rows))
    script = [
        f"set terminal svg size 760,{110 + 32 * len(rows)} font 'sans-serif,13' background 'white' noenhanced",
        "set xlabel 'predicted time / real time (the band is 10% either way)'",
        "set logscale x 2",
        "set xtics ('1/8' .125, '1/4' .25, '1/2' .5, '1' 1, '2' 2, '4' 4, '8' 8, '16' 16) nomirror",
        f"set ytics ({labels}) scale 0",
        f"set yrange [{len(rows) - 0.5}:-0.5]",
        "set grid xtics ytics lt 1 lc rgb '#e4e4e4'",
        "set object rectangle from 1/1.1, graph 0 to 1.1, graph 1 behind fc rgb '#dcebdc' fs solid noborder",
        "set border 1",
        "set key above right horizontal reverse Left samplen 1",
        "plot " + ", ".join(f"'-' title '{model}' with points {look}" for model, (_, look) in MODELS.items()),
    ]
    for model, (offset, _) in MODELS.items():
        for each in comparisons:
            script.append(f"{each.predicted[model] / each.measured} {rows.index(each.workload) + offset}")
        script.append("e")
    drawn = subprocess.run(["gnuplot"], input="\n".join(script), text=True, stdout=subprocess.PIPE, check=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(drawn.stdout)
