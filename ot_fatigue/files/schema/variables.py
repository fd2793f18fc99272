"""Variables, and the dependence between them, as a study file writes them."""

from typing import Annotated, Any, TypeAlias

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.variables import Dependence, Variable, from_moments, from_parameters
from ot_fatigue.files.schema.base import Table, built, either, is_table, one_of

_BY_MEAN = ("normal", "lognormal", "exponential", "weibull", "gumbel", "gamma", "uniform")


class VariableTable(Table):
    """A random variable: by its mean and scatter, or by an OpenTURNS class and its parameters."""

    distribution: Annotated[str, one_of(_BY_MEAN, others=True)]
    """One of those offered, with `mean`; or any OpenTURNS distribution, with `parameters`."""
    mean: float | None = None
    """In the quantity's own unit."""
    cov: float | None = None
    """The coefficient of variation: the standard deviation over the mean."""
    std: float | None = None
    """The standard deviation, in place of `cov`."""
    parameters: list[float] | None = None
    """Those of an OpenTURNS distribution, in its own order."""
    correlation: float = 0.0
    """Pearson's, between any two of this variable's copies: one a member, or one an event and member."""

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
    """The variables' names, such as ["ln C", "m"]."""
    correlation: float | None = None
    """Pearson's, between two quantities as they are named."""
    copula: str | None = None
    """An OpenTURNS copula, such as "ClaytonCopula", in place of `correlation`."""
    parameters: list[float] | None = None
    """The copula's, in OpenTURNS' order."""

    def build(self) -> Dependence:
        if (self.copula is None) != (self.parameters is None):
            raise InputError('copula and parameters go together, as in copula = "ClaytonCopula", parameters = [2.0].')
        copula = None if self.copula is None else from_parameters(self.copula, self.parameters or ())
        return Dependence(tuple(self.between), self.correlation, copula)


QuantityField: Any = either(Annotated[Any, built(VariableTable)], is_table, float)
"""Written as a number or a variable's table; holds a `Quantity`."""

DependenceField: TypeAlias = Annotated[Dependence, built(DependenceTable)]
