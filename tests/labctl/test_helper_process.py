import subprocess
import sys

import pytest

from labctl import load_config
from labctl.cli import solving_ahead


def test_the_helper_ends_with_the_run_even_if_that_is_stopped(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(solving_ahead, "COMMAND", [sys.executable, "-c", "import time; time.sleep(60)"])
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    with pytest.raises(KeyboardInterrupt), solving_ahead.solving_ahead(load_config()):
        (helper,) = started
        assert helper.poll() is None
        raise KeyboardInterrupt
    assert helper.poll() not in (None, 0)


@pytest.mark.usefixtures("quick_reports")
def test_a_run_needs_no_helper(labctl, monkeypatch, tmp_path):
    monkeypatch.setattr(solving_ahead, "COMMAND", [str(tmp_path / "missing")])
    assert labctl("run", "--sim", "--out", "run").status == 0
    assert 'id="hpbw-by-flare"' in (tmp_path / "run/report.html").read_text("utf-8")
