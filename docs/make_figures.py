"""Redraws the pictures in docs/img."""

import io
import tempfile
from functools import partial
from pathlib import Path

from PIL import Image

import labctl
from labctl.course.drawings import drawing
from labctl.report.single_plots import save_plot, save_prediction
from labctl.toml_files import shipped_names

IMAGES = Path(__file__).parent / "img"

if __name__ == "__main__":
    for name in set(shipped_names("antennas")) - {"waveguide"}:
        antenna = labctl.load_antenna(name)
        save_prediction(
            IMAGES / f"{'layers' if name == 'horn' else name}.png", antenna.label, antenna.far_field(6e9)
        )
    save_plot(IMAGES / "horn.png", partial(drawing, "horn", labctl.load_antenna("horn").stack))
    with tempfile.TemporaryDirectory() as folder:
        labctl.write_report(labctl.run_experiment(labctl.load_config(), folder, simulated=True))
        left, right = (
            Image.open(io.BytesIO(Path(folder, f"figures/2-horn-H-{form}.png").read_bytes()))
            for form in ("polar", "residual")
        )
    both = Image.new("RGB", (left.width + right.width, left.height))
    both.paste(left)
    both.paste(right, (left.width, 0))
    both.save(IMAGES / "overlay.png")
    for path in IMAGES.glob("*.png"):
        Image.open(path).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
