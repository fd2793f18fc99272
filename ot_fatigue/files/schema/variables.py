"""Variables, and the dependence between them, as a study file writes them."""

from typing import Annotated, Any, TypeAlias

from pydantic import Discriminator, Tag

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.variables import Dependence, Quantity, Variable, from_moments, from_parameters
from ot_fatigue.files.schema.base import Table, built


class VariableTable(Table):
    """A random variable: by its mean and scatter, or by an OpenTURNS class and its parameters."""

    distribution: str
    mean: float | None = None
    cov: float | None = None
    std: float | None = None
    parameters: list[float] | None = None
    correlation: float = 0.0

    def build(self) -> Variable:
        if self.parameters is not None:
            if self.model_fields_set & {"mean", "cov", "std"}:
                raise InputError("give parameters, or a mean with cov or std, not both.")
            return Variable(from_parameters(self.distribution, self.parameters), self.correlation)
        if self.mean is None:
            raise InputError("a variable needs a mean, or the parameters of an OpenTURNS distribution. Add one.")
        return Variable(from_moments(self.distribution, self.mean, cov=self.cov, std=self.std), self.correlation)


class DependenceTable(Table):
    """A correlation between two variables, or an OpenTURNS copula with its parameters."""

    between: list[str]
    correlation: float | None = None
    copula: str | None = None
    parameters: list[float] | None = None

    def build(self) -> Dependence:
        if (self.copula is None) != (self.parameters is None):
            raise InputError('copula and parameters go together, as in copula = "ClaytonCopula", parameters = [2.0].')
        copula = None if self.copula is None else from_parameters(self.copula, self.parameters or ())
        return Dependence(tuple(self.between), self.correlation, copula)


_Written = Annotated[
    Annotated[float, Tag("<number>")] | Annotated[VariableTable, Tag("<variable>")],
    Discriminator(lambda value: "<variable>" if isinstance(value, dict) else "<number>"),
]


def _quantity(written: Any) -> Quantity:
    return written.build() if isinstance(written, VariableTable) else written


QuantityField: TypeAlias = Annotated[Any, built(_Written, _quantity)]
"""Written as a number or a variable's table; holds a `Quantity`."""

DependenceField: TypeAlias = Annotated[Dependence, built(DependenceTable)]
