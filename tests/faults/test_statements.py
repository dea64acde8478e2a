"""Statements and tables that would mislead someone who copies them into a paper."""

from harness import BINARY, PATIENCE
import json
import subprocess


def command(flags):
    return subprocess.run([BINARY, *flags.split()], capture_output=True, text=True, timeout=PATIENCE)


def result(flags):
    done = command(flags + " --format json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_gap_with_a_prox_is_not_stated_for_the_smooth_part_alone():
    # For f = (x - 10)^2/2 under x <= 0, from x_0 = x* = 0, the bound is 0 but f(x_N) - min f is 50.
    # The theorem is about the sum of both terms, so its statement cannot be the smooth one.
    smooth = result("gen --n 5")["guarantees"][0]["statement"]
    proximal = result("gen --n 5 --prox")["guarantees"][0]["statement"]
    assert proximal != smooth, f"with a prox the guarantee still reads {proximal!r}"


def test_the_table_for_a_known_kappa_has_the_textbook_constant_step():
    # The step 2/(L + mu) contracts the distance by (kappa - 1)/(kappa + 1).
    textbook = (9 / 11) ** 32
    rows = result("rates --criterion dist --kappa 10 --n 16")["rows"]
    best = min(row["factor"] for row in rows if "constant" in row["method"] and row["factor"])
    assert best <= textbook * (1 + 1e-9), (
        f"the best constant step shown has {best:.3g}, and the textbook's {textbook:.3g}"
    )


def test_the_table_of_grad_dist_has_a_baseline():
    # N steps of 1/L give |g_N| <= L |x_0 - x*|/(N + 1), and a Huber function attains it.
    rows = result("rates --criterion grad-dist --n 30")["rows"]
    factors = [row["factor"] for row in rows if row["method"] == "constant" and row["factor"]]
    assert factors, f"only long steps are compared: {[row['method'] for row in rows]}"
    assert abs(factors[0] * 31**2 - 1) <= 1e-9


def test_explain_gives_the_multipliers_of_the_proof_and_no_solver_residue():
    # For one step of 3/2: D^2/8 - (f_1 - f*) = (Q_*0 + Q_*1 + Q_01)/2 + |x_0 - x* - 2 g_0 - 2 g_1|^2/8.
    listed = result("certify --n 1 --explain")["explanation"]["multipliers"]
    found = {(i, j): weight for i, j, weight in listed}
    assert set(found) == {(-1, 0), (-1, 1), (0, 1)}, f"listed as mattering: {found}"
    assert all(abs(weight - 0.5) <= 1e-6 for weight in found.values()), found


def test_an_unknown_method_for_certify_is_answered_with_the_momentum_methods():
    done = command("certify --method fista --n 5")
    assert done.returncode == 0 or "nesterov" in done.stderr, done.stderr
