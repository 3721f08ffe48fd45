"""Run an SMT-LIB script up to its first `check-sat`, and give the problem that this asks about."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from intervals.errors import IntervalsError, ParseError, Place, UnsupportedError, did_you_mean
from intervals.model.constraints import And, Constraint
from intervals.model.expression import Expression, Variable
from intervals.model.formats.smtlib.cases import Cases, Context
from intervals.model.formats.smtlib.domains import narrowed
from intervals.model.formats.smtlib.sexpressions import Node, Text
from intervals.model.formats.smtlib.translation import Macro, Translator
from intervals.model.graph import substitute, substitute_in
from intervals.model.input_warning import InputWarning
from intervals.model.logic import conjuncts
from intervals.model.problem import Problem, check_variable_count, with_warnings

_CHECKS = ("check-sat", "check-sat-assuming")
_DECLARATIONS = ("declare-const", "declare-fun")
_HARMLESS = ("set-logic", "set-info", "get-model", "exit")
_UNANSWERED = (
    *("echo", "get-assertions", "get-assignment", "get-info", "get-objectives", "get-option"),
    *("get-proof", "get-unsat-assumptions", "get-unsat-core", "get-value"),
)
_UNSUPPORTED = (
    *("declare-sort", "declare-datatype", "declare-datatypes", "define-fun-rec"),
    *("define-funs-rec", "define-ode", "assert-soft", "check-sat-using"),
)
_MOST_LEVELS = 10_000


class _State(NamedTuple):
    """What `push` saves: the lengths of what only grows."""

    names: int = 0
    sorts: int = 3
    variables: int = 0
    assertions: int = 0
    goals: int = 0


def read_smtlib(text: str, file: str | None = None) -> Problem:
    """The problem whose solutions are the models of a script's assertions.

    >>> read_smtlib("(declare-const x Real) (assert (< 0 x 2)) (assert (= (* x x) 2))")
    <Problem in x: 3 constraints>
    """
    return _Script(Text(text, file)).problem()


class _Script:
    def __init__(self, text: Text) -> None:
        self.text, self.translator = text, Translator(text)
        self.variables: list[Variable] = []
        self.assertions: list[tuple[Constraint, Node]] = []
        self.goals: list[tuple[Expression, Node]] = []
        self.levels: list[_State] = []
        self.warnings: list[InputWarning] = []
        # Each command's method, and the numbers of parts that it takes.
        self.commands: dict[str, tuple[Callable[..., None], tuple[int, ...]]] = {
            "declare-const": (self._declare, (2, 3)),
            "declare-fun": (self._declare_function, (3, 4)),
            "define-const": (self._define, (3,)),
            "define-fun": (self._define_function, (4,)),
            "define-sort": (self._define_sort, (3,)),
            "assert": (self._assert, (1,)),
            "minimize": (self._optimise, (1,)),
            "maximize": (self._optimise, (1,)),
            "push": (self._push, (0, 1)),
            "pop": (self._pop, (0, 1)),
            "reset": (self._reset, (0,)),
            "reset-assertions": (self._reset, (0,)),
            "set-option": (self._set_option, (1, 2)),
            "check-sat": (lambda _: None, (0,)),
            "check-sat-assuming": (self._assume, (1,)),
        }

    def problem(self) -> Problem:
        nodes = self.text.nodes()
        declared = (node.items[1:2] for node in nodes if node.head in _DECLARATIONS)
        self.translator.reserved.update(name.text for names in declared for name in names)
        commands = iter(nodes)
        is_asked = False
        for command in commands:
            with self._at(command):
                self._run(command)
            if (is_asked := command.head in _CHECKS) or command.head == "exit":
                break
        if not (is_asked or self.assertions or self.goals):
            raise ParseError("this script asserts nothing", Place(self.text.file))
        for command in commands if is_asked else ():
            if command.head == "exit":
                break
            if command.head in _UNANSWERED:
                self._run(command)
            elif command.head not in (*_HARMLESS, "pop"):
                self._warn(command, "only the first check-sat is answered, so the rest is ignored")
                break
        for name, use in self.translator.partial.items():
            meaning = "there, neither its comparison nor the negation of that holds"
            self._warn(use, f"{name} is undefined outside its domain: {meaning}")
        with self._at(None):
            return with_warnings(self._built(), self.warnings)

    def _built(self) -> Problem:
        cases = Cases(self.translator.theories)
        context = Context(cases.facts([(formula, False) for formula, _ in self.assertions]))
        parts: list[Constraint] = []
        for formula, node in self.assertions:
            with self._at(node):
                found = conjuncts(cases.rewritten(formula, context))
            label, place = self.text.quote(node, 200), self.text.place(node.start)
            parts += [each.labelled("" if found[1:] else label, place=place) for each in found]
        goals = [cases.objective(goal, context) for goal, _ in self.goals]
        parts += cases.congruence(context)
        twins, parts = narrowed([*self.variables, *cases.added], parts)
        whole = substitute_in(And(tuple(parts)), twins)
        assert isinstance(whole, And)
        direction = {str(node.head): substitute(goals, twins)[0] for _, node in self.goals}
        return Problem([*twins.values()] or [Variable("_", 0, 0)], whole.parts, **direction)

    def _run(self, command: Node) -> None:
        if (name := command.head) is None:
            raise self.text.expected("a command, such as (assert ...)", command)
        if name in self.commands:
            method, counts = self.commands[name]
            if len(command.items) - 1 not in counts:
                raise ParseError(f"{name} takes {counts[0]} parts, not {len(command.items) - 1}")
            method(command, *command.items[1:])
        elif name in _UNANSWERED:
            self._warn(command, f"{name} is ignored")
        elif name in _UNSUPPORTED:
            raise UnsupportedError(f"{name} is not supported")
        elif name not in _HARMLESS:
            hint = did_you_mean(name, [*self.commands, *_HARMLESS])
            raise ParseError(f"'{name[:60]}' is not a command", hint=hint)

    def _declare(self, _: Node, name: Node, *rest: Node) -> None:
        check_variable_count(len(self.variables) + 1)
        variable, value = self.translator.unknown(None, name, *rest)
        self.translator.define(name, value)
        self.variables.append(variable)

    def _declare_function(self, command: Node, name: Node, sorts: Node, *rest: Node) -> None:
        if sorts.kind != "(":
            raise self.text.expected("()", sorts)
        if sorts.items:
            raise UnsupportedError(f"the uninterpreted function {name.text[:60]} is not supported")
        self._declare(command, name, *rest)

    def _define(self, _: Node, name: Node, sort: Node, body: Node) -> None:
        self.translator.define(name, self.translator.term(body, self.translator.sort(sort)))

    def _define_function(self, command: Node, name: Node, given: Node, *rest: Node) -> None:
        translator = self.translator
        pairs = translator.lists(given, "(name sort)")
        if parameters := [(each.text, translator.sort(sort)) for each, sort in pairs]:
            translator.define(name, Macro(parameters, translator.sort(rest[0]), rest[1]))
        else:
            self._define(command, name, *rest)

    def _define_sort(self, _: Node, name: Node, parameters: Node, sort: Node) -> None:
        if parameters.items:
            raise UnsupportedError("define-sort with parameters is not supported")
        if self.translator.symbol(name) in self.translator.sorts:
            raise ParseError(f"the sort {name.text} is defined twice")
        self.translator.sorts[name.text] = self.translator.sort(sort)

    def _assert(self, _: Node, term: Node) -> None:
        self.assertions.append((self.translator.formula(term), term))

    def _assume(self, command: Node, terms: Node) -> None:
        if terms.kind != "(":
            raise self.text.expected("a list of formulas", terms)
        for term in terms.items:
            self._assert(command, term)

    def _optimise(self, command: Node, term: Node) -> None:
        if self.goals:
            raise UnsupportedError("a second objective is not supported")
        self.goals.append((self.translator.number(term), command))

    def _push(self, _: Node, count: Node | None = None) -> None:
        names, sorts = len(self.translator.names), len(self.translator.sorts)
        state = _State(names, sorts, len(self.variables), len(self.assertions), len(self.goals))
        self.levels += [state] * self._count(count, _MOST_LEVELS - len(self.levels))

    def _pop(self, _: Node, count: Node | None = None) -> None:
        for _level in range(self._count(count, len(self.levels))):
            self._restore(self.levels.pop())

    def _reset(self, _: Node) -> None:
        self.levels.clear()
        self._restore(_State())

    def _restore(self, state: _State) -> None:
        while len(self.translator.names) > state.names:
            self.translator.names.popitem()
        while len(self.translator.sorts) > state.sorts:
            self.translator.sorts.popitem()
        del self.variables[state.variables :], self.assertions[state.assertions :]
        del self.goals[state.goals :]

    def _count(self, node: Node | None, most: int) -> int:
        text = "1" if node is None else node.text
        if not (text.isascii() and text.isdecimal() and len(text) < 9 and int(text) <= most):
            raise ParseError(f"expected a number of levels from 0 to {most:,}")
        return int(text)

    def _set_option(self, command: Node, keyword: Node, value: Node | None = None) -> None:
        if keyword.text == ":global-declarations" and value is not None and value.text != "false":
            raise UnsupportedError(":global-declarations is not supported")
        if keyword.text == ":precision":
            self._warn(command, ":precision is ignored: sat is exact, unlike dReal's delta-sat")
        elif keyword.text != ":produce-models":
            self._warn(command, f"the option {self.text.quote(keyword)} is ignored")

    def _warn(self, node: Node, message: str) -> None:
        self.warnings.append(InputWarning(message, self.text.place(node.start)))

    @contextmanager
    def _at(self, node: Node | None) -> Iterator[None]:
        """Give the errors in this block a place, if they have none: the node's, or the file."""
        here = Place(self.text.file) if node is None else self.text.place(node.start)
        try:
            yield
        except IntervalsError as error:
            place = error.place if error.place.line else here
            raise type(error)(error.message, place, error.hint) from None
        except RecursionError:
            raise UnsupportedError("this is nested too deeply", here) from None
