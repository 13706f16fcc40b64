from diag.compiler.ir.instructions import LOOP_CODES, PASS_CODES
from diag.compiler.ir.operators import OPERATORS, Engine
from diag.runtime.execute.operators import CALLS


def computed_by(*engines):
    return {name for name, each in OPERATORS.items() if each.engine in engines}


def test_each_operator_is_computed_by_the_engine_that_the_table_names():
    assert computed_by(Engine.NUMBA, Engine.NUMPY) == set(CALLS)
    spelt_otherwise = {"neg", "known", "gt", "ge", "lt", "le"}
    assert computed_by(Engine.FUSED) - set(LOOP_CODES) == spelt_otherwise
    assert computed_by(Engine.TRUTHS) <= set(PASS_CODES)
    assert computed_by(Engine.POLARS) == {name for name, op in OPERATORS.items() if op.expression}
