"""Statements tied to their proofs."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from sympy import Expr, sympify

_FORMULA = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True)
class Claim:
    """A sentence whose formulas, in braces, are the arguments of its proof, so the two cannot drift apart."""

    name: str
    template: str
    symbols: Mapping[str, Expr]
    proof: Callable[..., None]

    @property
    def statement(self) -> str:
        return _FORMULA.sub(r"\1", self.template)

    @property
    def formulas(self) -> list[Expr]:
        # Templates are literals of this package. Text from a file or a flag never comes here.
        return [sympify(text, locals=dict(self.symbols)) for text in _FORMULA.findall(self.template)]

    def prove(self) -> None:
        """Return only if the statement is proved; raise NotProved otherwise."""
        self.proof(*self.formulas)


@dataclass(frozen=True)
class Family:
    """A problem with parameters, and the claims about it."""

    name: str
    description: str
    symbols: Mapping[str, Expr]
    claims: list[Claim] = field(default_factory=list)

    def claim(self, name: str, template: str) -> Callable[[Callable[..., None]], Claim]:
        def register(proof: Callable[..., None]) -> Claim:
            self.claims.append(Claim(f"{self.name}.{name}", template, self.symbols, proof))
            return self.claims[-1]

        return register
