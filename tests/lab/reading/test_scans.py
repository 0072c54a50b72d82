"""Tables as scanners and web pages leave them, and headings that could mislead."""

import pytest

from abclab import read_table


@pytest.mark.parametrize(
    ("cell", "printed"),
    [
        (r"$\mathbf{4 . 2 5 e - 1 7}$", ["4.25e-17"]),
        (r"$4 . 5 \times 1 0 ^ { - 7 } \pm 0 . 2 5$", ["4.5e-7", "0.25"]),
        (r"$\mathbf { 1 . 5 E } - \mathbf { 0 3 }$", ["1.5E-03"]),
        (r"$4.5e-03_{2.5e-04}$", ["4.5e-03", "2.5e-04"]),
        (r"$\mathbf{45}_{2.25}$", ["45", "2.25"]),
        (r"$4.5 \pm 0.5 \quad(\rightarrow)$", ["4.5", "0.5"]),
        ("4.5(≫)", ["4.5"]),
        ("4.5E−07".encode().decode("cp1252"), ["4.5E-07"]),
        ("4.5×10^-7".encode().decode("cp1252"), ["4.5e-7"]),
    ],
)
def test_a_cell_keeps_its_digits(cell, printed):
    table = read_table(f"| F | D | A |\n|--|--|--|\n| $f _ {{ 1 }}$ | 2 | {cell} |\n")
    assert table.printed.tolist() == printed
    assert set(table.function) == {"f1"}


def test_digits_outside_a_formula_stay_apart():
    assert read_table("F D A B C\n$f_{1}$ 2 0 1 $5.5$\n").value.tolist() == [0, 1, 5.5]


def test_a_function_may_have_lost_its_number():
    down = read_table("Function,Method,Mean\nf(x),A,0\n,B,0\nf2(x),A,1.5\n,B,2.5\n", dim=2)
    assert down.function.tolist() == ["f(x)", "f(x)", "f2(x)", "f2(x)"]
    across = read_table("Algorithm,f1,f,f3\nABC,1.5,2.5,3.5\n", dim=2)
    assert across.function.tolist() == ["f1", "f", "f3"]


@pytest.mark.parametrize(
    ("text", "dims"),
    [
        ("F,D,ABC,\n,,N=20,N=40\nf1,5,1.5,2.5\n", [5, 5]),
        ("Table 1. Errors for D=5\nF,ABC,\n,N=20,N=40\nf1,1.5,2.5\n", [5, 5]),
        ("F,ABC,\n,n=20,n=40\nf1,1.5,2.5\n", [20, 40]),
    ],
)
def test_n_is_the_dimension_only_if_nothing_else_is(text, dims):
    assert read_table(text).dim.tolist() == dims


@pytest.mark.parametrize(
    "rest", ["25 runs", "100000 FEs", "100,000 function evaluations", "51 independent runs"]
)
def test_a_count_after_the_dimension_is_no_second_dimension(rest):
    assert read_table(
        f"Table 3. Errors, D = 30, {rest}\nFunction\tABC\nf1\t1.5\n"
    ).dim.tolist() == [30]
    with pytest.raises(ValueError, match="no dimension"):
        read_table(f"Table 3. Errors, D = 30, 50, {rest}\nFunction\tABC\nf1\t1.5\n")


def test_counts_of_variables_and_trials_are_no_algorithms():
    table = read_table("Function,Variables,Trials,Epochs,PSO\nSphere,5,25,300,1.5\n")
    assert table[["dim", "algorithm", "runs"]].to_numpy().tolist() == [[5, "PSO", 25]]


@pytest.mark.parametrize(
    "headings",
    ["最优解,平均值,中位数", "Mejor,Promedio,Mediana", "Best,Best value: mean,Best value: median"],
)
def test_other_spellings_of_the_statistics(headings):
    table = read_table(f"F,D,Method,{headings}\nf1,2,A,1.5,2.5,3.5\n")
    assert table.statistic.tolist() == ["best", "mean", "median"]
    assert "setting" not in table
