"""The view of a problem."""

import intervals as iv

from ..view import View


class ProblemView(View):
    starter = "variables\n  x in [-2, 2];\n  y in [-2, 2];\nconstraints\n  x^2 + y^2 <= 1;\nend\n"

    @staticmethod
    def read(text: str, file: str | None) -> iv.Problem:
        return iv.parse(text, file=file)

    def present(self, model: iv.Problem) -> None:
        self.jobs.start(lambda job: iv.pave(model, **job.controls()), self._show)

    def _show(self, paving: iv.Paving) -> None:
        self.say(f"The volume is in {paving.volume:.6}.", "good")
