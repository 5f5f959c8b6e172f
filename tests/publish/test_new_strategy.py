"""A maintainer adds one class to a copy of the project, and touches nothing else."""

import re
import shutil
import subprocess
import sys

NEWCOMER = """
@listed("tenfold", r"$\\mu/10$", r"$10\\mu$")
class Tenfold(Strategy):
    def on_accept(self, trial: Trial) -> float:
        return self.mu / 10

    def on_reject(self, trial: Trial) -> float:
        return 10 * self.mu


"""


def test_a_new_strategy_appears_everywhere_and_every_caption_stays_true(root, tmp_path):
    for folder in ("lmhw", "templates"):
        shutil.copytree(root / folder, tmp_path / folder)
    rules = tmp_path / "lmhw" / "solver" / "rules.py"
    source = rules.read_text("utf-8")
    place = source.rindex("@listed", 0, source.index("class Gavin1("))  # later panels move along
    rules.write_text(source[:place] + NEWCOMER + source[place:], "utf-8")
    command = [sys.executable, "-m", "lmhw", "build"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr

    for suffix in ("", ".zh"):
        markdown = (tmp_path / "report" / f"report{suffix}.md").read_text("utf-8")

        def part(anchor, markdown=markdown):
            return markdown.partition(f'id="{anchor}"')[2].partition("</figure>")[0]

        def panels(anchor):
            paths = re.findall(r"\((figures/[\w.-]+)\)", part(anchor))
            return "".join((tmp_path / "report" / path).read_text("utf-8") for path in paths)

        assert "| <code>tenfold</code> | $`\\mu/10`$ | $`10\\mu`$ |" in part("tab-rules")
        assert "<code>tenfold</code>" in part("tab-exp-100")
        assert "<code>tenfold</code>" in part("tab-suite")
        assert ">tenfold<" in panels("fig-profiles")
        for figure in ("fig-strategy-histories", "fig-strategy-paths"):
            titles = dict(re.findall(r">\(([a-z])\) +([\w-]+)<", panels(figure)))
            assert "tenfold" in titles.values()
            ((name, letter),) = re.findall(r"`([\w-]+)` \(([a-z])\)", part(figure))
            assert titles[letter] == name
