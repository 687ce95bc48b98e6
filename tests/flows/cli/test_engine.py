import math
import subprocess
import sys

import pytest

EXPONENTIAL = "--severity exponential:mean=600 --claim-rate 20"
PARETO = "--severity pareto:shape=2,scale=600 --claim-rate 20 --loading 0.1"
RATES = "--ar1 intercept=0.006,phi=0.8,sigma=0.02,start=0.05"


@pytest.fixture
def run(cli):
    return lambda command: cli(*command.split())


def test_ruin_as_json(run):
    printed = run(f"ruin {EXPONENTIAL} --loading 10% --capital 0 --capital 25000 --json").json
    assert printed["adjustment_coefficient"] == pytest.approx(1 / 6600)
    assert printed["results"][1] == {
        "capital": 25_000,
        **dict.fromkeys(["probability", "lower", "upper"], pytest.approx(0.02058507526)),
        "kind": "bound",
        "method": "closed form",
        "note": None,
        "warning": None,
    }


@pytest.mark.parametrize(
    ("flags", "truth", "accuracy"),
    [
        (f"{EXPONENTIAL} --loading 0.1 --force 0.0717", 0.000907579195, 1e-8),
        (f"{EXPONENTIAL} --premium 13200 --interest 0.1366 --inflation 5.8%", 0.0009088714019, 1e-8),
        (f"{PARETO} --tax 30%", 0.4463412296, 1e-6),
        (f"{PARETO} --retention 3000", 0.03385119955, 1e-6),
        (
            f"{EXPONENTIAL} --loading 0.1 --quota 0.5 --reinsurer-loading 0.15",
            math.exp(-250 / 63) / 1.05,
            1e-9,
        ),
        (f"{PARETO} --horizon 10 --check-every 1 {RATES} --timing advance", 0.07162916069, 5e-3),
        (
            "--severity exponential:mean=600 --waits gamma:shape=2,scale=0.025 --loading 0.1",
            0.005945750647,
            1e-4,
        ),
    ],
)
def test_flags_reach_the_model(run, flags, truth, accuracy):
    (result,) = run(f"ruin {flags} --capital 25000 --json").json["results"]
    assert result["probability"] == pytest.approx(truth, rel=accuracy)


def test_several_lines_share_a_flag_or_have_one_each(run):
    lines = "--severity exponential:mean=2400 --severity exponential:mean=400 --claim-rate 2 --claim-rate 18"
    (result,) = run(f"ruin {lines} --loading 0.1 --capital 5000 --json").json["results"]
    assert result["probability"] == pytest.approx(0.596292402698884)


def test_mic_as_a_table_and_as_json(run):
    table = run(f"mic {EXPONENTIAL} --loading 0.1 --alpha 0.5% --alpha 0.95").out
    assert "34,339.8" in table
    assert "No capital is needed" in table
    (result,) = run(f"mic {EXPONENTIAL} --loading -0.05 --alpha 0.005 --json").json["results"]
    assert result["capital"] is None
    assert "certain" in result["note"]


def test_an_approximation_is_shown_on_request(run):
    (result,) = run(f"ruin {EXPONENTIAL} --loading 0.1 --capital 6600 --method lundberg --json").json[
        "results"
    ]
    assert result["probability"] == pytest.approx(math.exp(-1))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tax 30", "For 30%, write 0.3"),
        ("--interest 5", "--interest must be a fraction"),
        ("--force 0.05 --interest 0.05", "only one of"),
        ("--inflation 0.02", "--inflation goes with --interest"),
        (RATES, "--check-every"),
        ("--counts fixed", "--check-every"),
        ("--check-every monthly", "--check-every must be years"),
        ("--check-every 1/0", "--check-every must be years"),
        ("--claim-rate 3", "--claim-rate once"),
        ("--premium 3", "a loading or a premium"),
        ("--capital -1", "capital"),
        ("--severity exponential:mean=1 --waits exponential:mean=1", "--waits is for one line"),
    ],
)
def test_bad_flags_are_refused(run, flags, message):
    outcome = run(f"ruin {PARETO} --capital 1000 {flags}")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_time_of_ruin(run):
    command = f"ruin-time {EXPONENTIAL} --loading 0.1 --capital 6600 --by 5"
    (result,) = run(f"{command} --json").json["results"]
    assert result["probability"] == pytest.approx(0.2275552766)
    assert result["share"]["value"] == pytest.approx(0.2275552766 * 1.1 * math.e)
    assert "0.227555" in run(command).out


def test_deficit(run):
    printed = run(f"deficit {EXPONENTIAL} --loading 0.1 --capital 5000 --depth 600 --json").json
    assert printed["mean"]["value"] == pytest.approx(600)
    assert printed["results"][0]["probability"] == pytest.approx(math.exp(-1))
    assert "infinite variance" in run(f"deficit {PARETO} --capital 5000 --depth 600").out


def test_loading(run):
    command = f"loading {EXPONENTIAL} --capital 34339.84743 --alpha 0.005"
    (result,) = run(f"{command} --json").json["results"]
    assert (result["loading"], result["premium"]) == pytest.approx((0.1, 13_200))
    assert "Loading" in run(command).out


def test_value_at_risk(run):
    command = "var --severity exponential:mean=1 --claim-rate 1 --counts fixed"
    (result,) = run(f"{command} --json").json["results"]
    assert result["value_at_risk"]["value"] == pytest.approx(math.log(200), rel=1e-3)
    assert result["tail_value_at_risk"]["value"] == pytest.approx(math.log(200) + 1, rel=1e-3)
    assert "Tail value at risk" in run(command).out


def test_the_engine_loads_no_heavy_library():
    script = (
        "import sys; from flows.cli.main import main\n"
        f"try: main('ruin {PARETO} --capital 1'.split())\n"
        "except SystemExit: print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "ruin.continuous" in loaded.split()
    assert not {"pandas", "prefect", "matplotlib", "scipy.stats", "scipy.signal"} & set(loaded.split())
