import math
import shutil

import pandas as pd
import pytest

import reliakit as rk
from benchmarks.reference import read_row, scram_probability, tree_rows

INCLUDE = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{}"/>'
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def numbers(*values):
    return "".join("<system-mission-time/>" if one == "t" else f'<float value="{one}"/>' for one in values)


def event(name, expression=None):
    return f'<define-basic-event name="{name}">{expression or numbers(0.1)}</define-basic-event>'


def gate(name, kind, *inputs):
    formula = "".join(one if one.startswith("<") else f'<event name="{one}"/>' for one in inputs)
    return f'<define-gate name="{name}"><{kind}>{formula}</{kind.split()[0]}></define-gate>'


def model(*lines):
    """The first of `lines` is line 2 of the file."""
    return '<opsa-mef><define-fault-tree name="tree">\n' + "\n".join(lines) + "\n</define-fault-tree></opsa-mef>"


def common_cause(kind, factors):
    members = "".join(f'<basic-event name="{name}"/>' for name in "abc")
    listed = "".join(f'<factor level="{level}">{numbers(value)}</factor>' for level, value in factors.items())
    return model(
        gate("top", 'atleast min="2"', *"abc"),
        f'<define-CCF-group name="g" model="{kind}"><members>{members}</members>',
        f"<distribution>{numbers(0.1)}</distribution>",
        f"<factors>{listed}</factors></define-CCF-group>",
    )


EXPRESSIONS = {
    f"<exponential>{numbers(1e-4, 't')}</exponential>": 1 - math.exp(-0.876),
    f"<GLM>{numbers(0.01, 1e-3, 0.1, 10)}</GLM>": (1e-3 - (1e-3 - 0.01 * 0.101) * math.exp(-1.01)) / 0.101,
    f"<Weibull>{numbers(1e4, 2, 760, 't')}</Weibull>": 1 - math.exp(-0.64),
    f"<periodic-test>{numbers(1e-4, 1000, 500, 't')}</periodic-test>": 1 - math.exp(-0.026),
    f"<lognormal-deviate>{numbers(0.003, 3, 0.95)}</lognormal-deviate>": 0.003,
    f"<lognormal-deviate>{numbers(-7, 0.5)}</lognormal-deviate>": math.exp(-6.875),
    f"<beta-deviate>{numbers(1, 9)}</beta-deviate>": 0.1,
    f"<uniform-deviate>{numbers(0.1, 0.3)}</uniform-deviate>": 0.2,
    f"<div><sub>{numbers(5, 1, 1)}</sub>{numbers(10)}</div>": 0.3,
    f"<ite><lt>{numbers(1, 2)}</lt>{numbers(0.4, 0.5)}</ite>": 0.4,
}


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS.items(), ids=range(len(EXPRESSIONS)))
def test_expressions(write, expression, expected):
    parameter = f'<define-parameter name="p">{expression}</define-parameter>'
    text = model(gate("top", "and", "a"), event("a", '<parameter name="p"/>'), parameter)
    assert rk.read_fault_tree(write("model.xml", text)).probability() == pytest.approx(expected, rel=1e-12)


def test_a_beta_factor_group(write):
    alone = 3 * 0.08**2 - 2 * 0.08**3
    tree = rk.read_fault_tree(write("model.xml", common_cause("beta-factor", {3: 0.2})))
    assert tree.probability() == pytest.approx(0.02 + 0.98 * alone)


@needs_scram
@pytest.mark.parametrize(
    ("kind", "factors"),
    [("MGL", {2: 0.2, 3: 0.4}), ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}), ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1})],
)
def test_common_cause_models_agree_with_scram(write, kind, factors):
    path = write("model.xml", common_cause(kind, factors))
    expected = scram_probability(path, "--ccf", "true")
    assert rk.read_fault_tree(path).probability() == pytest.approx(expected, rel=1e-5)


@needs_scram
def test_scram_reads_the_blackout_tree_to_the_same_probability(root):
    path = root / "data/blackout_synthetic.xml"
    assert rk.read_fault_tree(path).probability() == pytest.approx(scram_probability(path), rel=1e-5)
    assert "synthetic" in path.read_text(encoding="utf-8").lower()


def test_house_events_private_names_and_nested_formulas(write):
    def component(name, q):
        inside = gate("fails", "or", "pump", '<and><event name="on"/><event name="shared"/></and>')
        return f'<define-component name="{name}" role="private">{inside}{event("pump", numbers(q))}</define-component>'

    house = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    text = model(
        gate("top", "and", "A.fails", "B.fails"), component("A", 0.2), component("B", 0.3), event("shared"), house
    )
    assert rk.read_fault_tree(write("model.xml", text)).probability() == pytest.approx(0.1 + 0.9 * 0.06)


def test_several_files_and_includes(write):
    write("parts/b.xml", event("b", numbers(0.5)))
    data = write("data.xml", f"<opsa-mef><model-data>{event('a')}</model-data></opsa-mef>")
    main = write("main file.xml", model(gate("top", "and", "a", "b"), INCLUDE.format("parts/b.xml")))
    assert rk.read_fault_tree(main, data).probability() == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "pompe_é"),
        ("utf-16", "ポンプ"),
        ("iso-8859-1", "pompe_é"),
        ("cp1251", "насос"),
        ("shift_jis", "弁"),
    ],
)
def test_any_declared_encoding(write, encoding, name):
    declaration = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\r\n'
    path = write("model.xml", declaration + model(gate("top", "or", name), event(name)), encoding)
    assert rk.read_fault_tree(path).events == [name]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([gate("top", "or", "g"), gate("g", "or", "h"), gate("h", "or", "g")], "line 3: a cycle: g -> h -> g"),
        ([event("pump"), gate("top", "or", "pmup")], "line 3: event 'pmup' is undefined; did you mean 'pump'"),
        ([gate("top", "or", "a"), event("a"), event("a")], "line 4: 'a' is defined twice.*line 3"),
        ([gate("one", "or", "a"), gate("two", "or", "a"), event("a")], "several possible top.*line 2.*line 3"),
        ([gate("top", "or", "a"), event("a", numbers(1.5))], r"line 3: .* outside \[0, 1\]"),
        ([gate("top", "or", "a"), event("a", numbers("nan"))], r"line 3: .* outside \[0, 1\]"),
        ([gate("top", "or", "a"), '<define-basic-event name="a"/>'], "line 3: .* no probability"),
        ([gate("top", "or", "a"), "<a></b>"], "line 3: broken XML"),
        ([event("a"), '<define-substitution name="s"/>'], "line 3: <define-substitution> is not supported"),
        ([event("a"), gate("top", "pand", "a")], "line 3: the connective <pand>"),
        ([event("a", '<extern-function name="f"/>')], "line 2: <extern-function>"),
        ([INCLUDE.format("../outside.xml")], "line 2: .* own folder"),
        ([INCLUDE.format("file:outside.xml")], "line 2: .* own folder"),
        ([INCLUDE.format("model.xml")], "line 2: a cycle of XIncludes"),
        (["<not>" * 300], "line 2: over the limit of 200 levels"),
    ],
)
def test_faults_are_named_with_file_and_line(write, lines, message):
    write("outside.xml", event("a"))
    with pytest.raises(rk.InputError, match=message) as error:
        rk.read_fault_tree(write("folder/model.xml", model(*lines)))
    assert "model.xml" in str(error.value)


@pytest.mark.parametrize("doctype", ['[<!ENTITY q "0.1">]', '[<!ENTITY q SYSTEM "q.txt">]', 'SYSTEM "mef.dtd"'])
def test_entities_are_not_expanded(write, doctype):
    write("q.txt", "0.1")
    with pytest.raises(rk.InputError, match="entity 'q'"):
        rk.read_fault_tree(write("model.xml", f"<!DOCTYPE opsa-mef {doctype}>" + model(event("a", numbers("&q;")))))


def test_the_reference_trees_that_scram_solves_within_two_seconds(reference):
    """`make bench` checks the slower ones."""
    rows = [row for row in tree_rows() if row["probability"] and float(row["scram_seconds"]) < 2]
    assert len(rows) > 35
    for row in rows:
        tree = read_row(row)
        assert float(f"{tree.probability():.6g}") == float(row["probability"]), row["files"]
        if 0 < int(row["minimal_cut_sets"] or 0) < 20_000:
            assert len(tree.cut_sets()) == int(row["minimal_cut_sets"]), row["files"]


@pytest.mark.parametrize("name", ["Aralia/chinese", "Aralia/das9201", "BSCU/BSCU"])
def test_importance_agrees_with_scram(reference, name):
    ours = rk.read_fault_tree(reference / f"fault_trees/{name}.xml").importance()
    table = name.replace("BSCU/", "").replace("/", "_")
    expected = pd.read_csv(reference / f"fault_trees/importance/{table}.csv", index_col="name")
    assert ours.loc[expected.index].to_numpy() == pytest.approx(expected.loc[:, "MIF":"RRW"].to_numpy(), rel=1e-5)


def test_birnbaum_importance_has_the_right_sign_on_a_real_non_coherent_tree(reference):
    importance = rk.read_fault_tree(reference / "fault_trees/Aralia/das9601.xml").importance()
    assert importance.loc["e10", "birnbaum"] == pytest.approx(0.0334409, rel=1e-5)
