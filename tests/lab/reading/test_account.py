"""What a reading leaves out is listed, and what it refuses comes with advice that works."""

import pickle

import pytest

from abclab import read_table
from abclab.lab.reading.words import label_number


def advised(text, **arguments):
    """Return the refusal, and the table that its last line reads."""
    with pytest.raises(ValueError, match="cannot be read for sure") as refusal:
        read_table(text, **arguments)
    message = str(refusal.value)
    return message, eval(message.splitlines()[-1], {"read_table": read_table, "source": text})


def test_every_other_number_is_listed():
    table = read_table(
        "Table 2. After 25 runs\nF,D,Optimum,A,Rank,B\nf1,2,-1,3.5 ± 0.5 (2),1,<1e-8\n"
        "f2,2,0,inf,2,4\nw/t/l,,,1/0/1,,\n"
    )
    assert table.printed.tolist() == ["3.5", "0.5", "<1e-8", "inf", "4"]
    texts = ["Table 2. After 25 runs", "-1", "2", "1", "<1e-8", "0", "inf", "2", "w/t/l 1/0/1"]
    assert table.left_out.text.tolist() == texts
    assert table.left_out.iloc[1].tolist() == [3, 3, "-1", "an optimum or a target"]
    assert "Left out (a rank): 3, such as ['2', '1', '2']" in repr(table)
    assert "&lt;1e-8&#x27;" in table._repr_html_()
    assert pickle.loads(pickle.dumps(table)).left_out.equals(table.left_out)


def test_a_refusal_shows_the_rows_and_names_all_the_doubts():
    message, table = advised("F;Mean;CV\nf1;1,234;5\nf2;l.5;6\n")
    for part in ("'CV'", "'l.5'", "algorithms=", "dim=", "decimal=", "2: ['f1', '1,234', '5']"):
        assert part in message
    assert table.value.tolist() == [1.234]
    assert table.left_out.text.tolist() == ["5", "l.5", "6"]


@pytest.mark.parametrize(
    ("text", "doubt", "figures"),
    [
        ("F,D,Mean weight,Std weight\nf1,2,3,4\n", "no algorithm", {"mean": 3, "std": 4}),
        ("F,D,Algorithm,Score\nf1,2,A,3\n", "'Score'", {"mean": 3}),
        ("F,D,A,Hit rate\nf1,2,3,4\n", "'Hit rate'", {"mean": 3}),
        ("F,D,A,,Aim\n,,Mean,Std,\nf1,2,3,4,5\n", "'Aim'", {"mean": 5, "std": 4}),
        ("F,D,A,Size\nf1,2,3,40\n", "'Size'", {"mean": 3}),
        ("F,D,Method,Best fitness\nf1,2,A,3 ± 0.5\n", "not clear", {"mean": 3, "std": 0.5}),
        ("F,Population,A\nf1,n=50,3\n", "no dimension", {"mean": 3}),
        ("F,D,,A\nf1,2,Top,3\n,,Low,4\n", "'Top'", {"mean": 3}),
        (
            "Mean number of function evaluations\nF,D,A\nf1,2,9377\n",
            "caption",
            {"mean_evals": 9377},
        ),
        ("Table 2. CPU time\n,,A,\nF,D,Mean,SD\nf1,2,3,4\n", "caption", {"seconds": 3}),
        ("Results for 10, 30 and 50 dimensions\nF,A\nf1,3\n", "no dimension", {"mean": 3}),
        ("F,D,A\nf1,2,0.5/0.1\n", "not clear", {"mean": 0.5, "std": 0.1}),
        ("F,D,A\nf1,2,1.2E 03\nf2,2,5\n", "not a number", {"mean": 5}),
        ("F,D,A\nf1,2,2.5×10111\nf2,2,0\n", "lost its exponent's minus", {"mean": 0}),
        ("F,D,Evals A,Steps B\nf1,2,9377,4100\n", "'Steps B'", {"mean_evals": 9377}),
        ("F,D,A\nf1,2,3\nf2,n/a,4\n", "not a dimension", {"mean": 3}),
        ("f1;2.5\nf2;1.5\n", "names the columns", {"mean": 1.5}),
        ("F D A\nMean SD Best\nf1 2 1.5 2.5\n", "do not fit", {"mean": 2.5}),
        ("F,D,Method,Run,Error\nf1,2,A,1,3\nf1,2,A,2,4\n", "single runs", {"mean": 4}),
    ],
)
def test_no_guess_passes_as_a_reading_and_the_advice_works(text, doubt, figures):
    message, table = advised(text)
    assert doubt in message
    assert dict(zip(table.statistic, table.value, strict=True)) == figures


@pytest.mark.parametrize(
    ("headings", "algorithms"),
    [
        ("ABC Mean,ABC Std,Bees", ["ABC", "ABC", "Bees"]),
        ("Harmony search,ABC Mean,ABC Std", ["Harmony search", "ABC", "ABC"]),
        ("PSO,DE,Evaluations", ["PSO", "DE", "name 1"]),
        ("Best,Iterations spent,FEs used", ["name 1"] * 3),
    ],
)
def test_the_advice_keeps_every_algorithm(headings, algorithms):
    _, table = advised(f"Function,{headings}\nSphere,1.5,0.5,25\n")
    assert table.algorithm.tolist() == algorithms
    assert table.value.tolist() == [1.5, 0.5, 25]


def test_columns_say_what_each_column_is():
    text = """No Task Goal Ours Theirs
        x y z
        1 Step 0 1.5 0.5 3 (2) 7
        2 Own 9 2.5 0.7 4 (1) 8
        3 odd 1"""
    ours = [("Our ABC", "mean"), ("Our ABC", "std")]
    columns = [None, "function", None, *ours, ("P", "D=9", "best", None), "DE median"]
    table = read_table(text, dim=2, columns=columns, skip=[5, (4, 7)])
    assert [
        f"{r.function} {r.dim} {r.algorithm} {r.statistic} {r.value}" for r in table.itertuples()
    ] == [
        "step 2 Our ABC mean 1.5",
        "step 2 Our ABC std 0.5",
        "step 9 P best 3.0",
        "step 2 DE median 7.0",
        "Own 2 Our ABC mean 2.5",
        "Own 2 Our ABC std 0.7",
        "Own 9 P best 4.0",
    ]
    assert "does not have 2 cells" in advised(text, columns=["function", "A"])[0]
    with pytest.raises(ValueError, match="columns must be a list like"):
        read_table(text, columns=[1, 2])


def test_columns_may_be_more_than_any_row_has():
    text = "F D Algorithm Mean p\nF1 30 ABC 1.5\nDE 2.5 0.003\nF2 30 ABC 3.5\nDE 4.5 0.04\n"
    assert "no sure places" in advised(text)[0]
    table = read_table(text, columns=["function", "dim", "algorithm", "mean", None])
    assert table.iloc[3, :5].tolist() == ["F2", 30, "DE", "mean", 4.5]
    assert table.left_out.text.tolist() == ["0.003", "0.04"]


def test_columns_may_name_functions_too():
    columns = ["statistic", ("f1", "A"), ("f1", "B"), ("f2", "A")]
    table = read_table("Mean,1.5,2.5,3.5\nSD,0.1,0.2,0.3\n", dim=2, columns=columns)
    assert table.iloc[5, :5].tolist() == ["f2", 2, "A", "std", 0.3]


def test_one_table_of_several_is_chosen():
    html = "".join(f"<table><tr><th>F<th>A<tr><td>f1<td>{n}</table>" for n in (3, 4))
    latex = "".join(f"\\begin{{tabular}}{{ll}}F & A \\\\ f1 & {n} \\end{{tabular}}" for n in (3, 4))
    for text in (html, latex):
        with pytest.raises(ValueError, match=r"sheet= from \[0, 1\]"):
            read_table(text, dim=2)
        assert read_table(text, dim=2, sheet=1).value.tolist() == [4]
    with pytest.raises(ValueError, match="up to 2 MB"):
        read_table("<table>" + "<tr><td colspan=9999 rowspan=9999>1" * 99)


@pytest.mark.parametrize(
    "label", ["F01", "f_1", "f 1", "f_{1}", "$f_{1}$", "F1*", "f₁(x)", "Func. 1"]
)
def test_spellings_of_a_numbered_label(label):
    table = read_table(f"Function\tA\n{label}\t3\nF10\t4\n", dim=2, functions={"f1": "step"})
    assert table.function.tolist() == ["step", "F10"]
    assert [*map(label_number, table.label)] == [1, 10]


def test_other_labels_have_no_number():
    assert {label_number(x) for x in ("cec2013_f1", "Hybrid 1", "f1a", "CEC2017", "PSO2")} == {None}


def test_a_misspelt_target_is_refused_and_a_name_of_ones_own_is_not():
    def read(target):
        return read_table("F,D,A\nf1,2,3\n", functions={"f1": target}).function[0]

    for wrong, right in [
        ("rastrigen", "rastrigin"),
        ("Shpere", "sphere"),
        ("schwefel_222", "schwefel_2_2"),
    ]:
        with pytest.raises(ValueError, match=f"Did you mean '{right}"):
            read(wrong)
    for own in ("my_sphere", "shifted_rosenbrock", "cec2017_f1", "beam", "Sphere"):
        assert read(own) == own
