"""Finds the part of a study's file that its features, or one of its models, depend on.

An edit to one model then retrains that model alone. Whatever cannot be shown to belong only to
other models counts for every part.
"""

import ast
from collections.abc import Iterable

from cardiobench.io.encoding import decode_text

FEATURES, WHOLE = "", "*"
_BY_MODEL = ("models", "search")
# These arguments of `Study` change no row and no fit.
_PRESENTATION = ("description", "headline", "save", "sweep")
# With these, code can use a name without spelling it out.
_DYNAMIC = {"eval", "exec", "globals", "vars", "locals"}


def part_of_file(code: bytes, part: str) -> bytes:
    """The statements that count for `FEATURES` or for the model of this name, without comments."""
    try:
        tree = ast.parse(decode_text(code))
    except (SyntaxError, ValueError):
        return code
    body = [each for statement in tree.body for each in _one_name_each(statement)]
    if part == WHOLE or _DYNAMIC & _used([tree]):
        return ast.unparse(tree).encode()
    entries = _take_entries(body)
    own = [value for name, value in entries if part and name in (part, WHOLE)]
    for_models = _needed(body, (value for _, value in entries))
    # An import or assignment that no model needs may be there for what it does.
    roots = [
        s for s in body if s not in for_models and not isinstance(s, ast.FunctionDef | ast.ClassDef)
    ]
    roots += [s for s in body if not _defined(s)]
    needed = _needed(body, [*roots, *own])
    kept = [statement for statement in body if statement in roots or statement in needed]
    return "\n".join(map(ast.unparse, [*kept, *own])).encode()


def _take_entries(body: list[ast.stmt]) -> list[tuple[str, ast.expr]]:
    """Remove `models` and `search` from the code, and give their values by the model's name."""
    values = []
    calls = [n for s in body for n in ast.walk(s) if isinstance(n, ast.Call)]
    calls = [call for call in calls if ast.unparse(call.func).endswith("Study")]
    for call in calls:
        values += [word.value for word in call.keywords if word.arg in _BY_MODEL]
        call.keywords = [k for k in call.keywords if k.arg not in (*_BY_MODEL, *_PRESENTATION)]
    entries = []
    for value in values if calls else map(ast.Name, _BY_MODEL):
        if isinstance(value, ast.Name) and value.id not in _used([*body]):
            found = [s for s in body if value.id in _defined(s)]
            if len(found) == 1 and isinstance(found[0], ast.Assign):
                body.remove(found[0])
                value = found[0].value
        keys = value.keys if isinstance(value, ast.Dict) else [None]
        if isinstance(value, ast.Dict) and all(isinstance(key, ast.Constant) for key in keys):
            entries += [
                (ast.literal_eval(k), v) for k, v in zip(keys, value.values, strict=True) if k
            ]
        else:
            entries.append((WHOLE, value))
    return entries


def _needed(body: list[ast.stmt], users: Iterable[ast.AST]) -> list[ast.stmt]:
    """The definitions that these nodes use, directly or not."""
    names, needed = _used(users), list[ast.stmt]()
    while new := [s for s in body if s not in needed and _defined(s) & names]:
        needed += new
        names |= _used(new)
    return needed


def _defined(statement: ast.stmt) -> set[str]:
    """The names that it binds. Empty unless that is all that it is for."""
    match statement:
        case ast.FunctionDef(name, decorator_list=[]) | ast.ClassDef(name, decorator_list=[]):
            return {name}
        case ast.Import([alias]) | ast.ImportFrom(_, [alias]) if alias.name != "*":
            return {alias.asname or alias.name.partition(".")[0]}
        case ast.Assign([ast.Name(name)]):
            return {name}
    return set()


def _used(nodes: Iterable[ast.AST]) -> set[str]:
    names = (n for node in nodes for n in ast.walk(node) if isinstance(n, ast.Name))
    return {name.id for name in names if not isinstance(getattr(name, "ctx", None), ast.Store)}


def _one_name_each(statement: ast.stmt) -> list[ast.stmt]:
    match statement:
        case ast.Import(aliases):
            return [ast.Import([alias]) for alias in aliases]
        case ast.ImportFrom(module, aliases, level):
            return [ast.ImportFrom(module, [alias], level) for alias in aliases]
    return [statement]
