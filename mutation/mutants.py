"""The mutants of a source file: one small change each, inside a function."""

import ast
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import libcst as cst
from libcst.metadata import CodeRange, MetadataWrapper, ParentNodeProvider, PositionProvider

from .operators import damaged, forced

#: Too small to tell where a change is, so it is named by what surrounds it.
SMALL = (cst.Name, cst.BaseNumber, cst.BaseString)


class Mutant(NamedTuple):
    #: "function: old → new". It stays the same when other code moves.
    name: str
    #: The whole file.
    source: str
    #: The lines of the statement. A test that runs none of them cannot notice.
    lines: range
    #: Whether only the message of an error differs.
    is_wording: bool


def mutants_of(source: str) -> Iterator[Mutant]:
    wrapper = MetadataWrapper(cst.parse_module(source))
    parents, places = wrapper.resolve(ParentNodeProvider), wrapper.resolve(PositionProvider)
    meaning, names, sources = _without_messages(source), Counter[str](), {source}

    def text(node: cst.CSTNode) -> str:
        return wrapper.module.code_for_node(node)

    for node, function in _inside_functions(wrapper.module, (), False):
        ancestors = [node]
        while not isinstance(ancestors[-1], cst.BaseStatement):
            ancestors.append(parents[ancestors[-1]])
        context = next(filter(_can_name_a_change, ancestors), node)
        header = context if isinstance(ancestors[-1], cst.BaseCompoundStatement) else ancestors[-1]
        lines = range(places[ancestors[-1]].start.line, places[header].end.line + 1)
        for replacement in chain(damaged(node), forced(node, parents[node])):
            changed = context.deep_replace(node, replacement)
            new = f"({text(changed)})" if _needs_brackets(changed) else text(changed)
            mutated = _replaced(source, places[context], new)
            # A method that loses `super` has another closure, so its code cannot be swapped in.
            loses_super = mutated.count("super(") < source.count("super(")
            if mutated in sources or loses_super or not _compiles(mutated):
                continue
            sources.add(mutated)
            name = " ".join(f"{function}: {text(context)} → {text(changed)}".split())
            names[name] += 1
            name += f" #{names[name]}" if names[name] > 1 else ""
            yield Mutant(name, mutated, lines, _without_messages(mutated) == meaning)


def _inside_functions(
    node: cst.CSTNode, scope: tuple[str, ...], inside: bool
) -> Iterator[tuple[cst.CSTNode, str]]:
    """Each node that runs when a function is called, with that function's name."""
    if isinstance(node, cst.FunctionDef | cst.ClassDef):
        is_function = isinstance(node, cst.FunctionDef)
        yield from _inside_functions(node.body, (*scope, node.name.value), inside or is_function)
    elif isinstance(node, cst.Lambda) and not inside:
        yield from _inside_functions(node.body, (*scope, "lambda"), True)
    elif not isinstance(node, cst.Annotation):
        if inside and not isinstance(node, cst.BaseSuite):
            yield node, ".".join(scope)
        for child in node.children:
            yield from _inside_functions(child, scope, inside)


def _can_name_a_change(node: cst.CSTNode) -> bool:
    return isinstance(node, cst.BaseExpression | cst.BaseSmallStatement) and not isinstance(
        node, SMALL
    )


def _needs_brackets(node: cst.CSTNode) -> bool:
    """An operand that takes the place of its operation may span lines."""
    return isinstance(node, cst.BinaryOperation | cst.BooleanOperation)


def _replaced(source: str, place: CodeRange, new: str) -> str:
    lines = source.split("\n")
    before = [*lines[: place.start.line - 1], lines[place.start.line - 1][: place.start.column]]
    after = [lines[place.end.line - 1][place.end.column :], *lines[place.end.line :]]
    return "\n".join(before) + new + "\n".join(after)


def _compiles(source: str) -> bool:
    try:
        compile(source, "mutant", "exec")
    except SyntaxError:
        return False
    return True


def _without_messages(source: str) -> str:
    """The program, less the last argument of `require` and the first of what is raised."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        match node:
            case ast.Call(func=ast.Name(id="require"), args=[_, _]):
                node.args[-1] = ast.Constant(None)
            case ast.Raise(exc=ast.Call(args=[_, *_]) as error):
                error.args[0] = ast.Constant(None)
    return ast.dump(tree)
