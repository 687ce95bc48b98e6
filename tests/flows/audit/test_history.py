import errno
import itertools
import multiprocessing
import os
import time

import pytest

from flows.audit import history as history_module
from flows.audit.history import History
from flows.audit.locate import run_folders
from flows.audit.provenance import fingerprint
from flows.audit.records import Source
from flows.audit.verify import verify
from ruin.errors import InputError

# A forked writer is a real process, without the second or two that a new interpreter takes.
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def start(work):
    writer = multiprocessing.get_context("fork").Process(target=work)
    writer.start()
    return writer


def die_at(step):
    """Make this process end, with no clean-up, at that call of fsync or rename."""
    calls = itertools.count(1)

    def fatal(function):
        return lambda *arguments: os._exit(9) if next(calls) == step else function(*arguments)

    os.fsync, os.rename, os.replace = map(fatal, (os.fsync, os.rename, os.replace))


def visible(history):
    return sorted(item.name for item in history.path.iterdir() if item.name != ".lock")


@needs_fork
def test_a_run_is_whole_or_absent_wherever_its_process_dies(history, add_run):
    add_run(history)
    outcomes = set()
    for step in itertools.count(1):
        before = len(run_folders(history.path))
        writer = start(lambda step=step: (die_at(step), add_run(history)))
        writer.join()
        if writer.exitcode == 0:
            break
        assert writer.exitcode == 9
        outcome = verify(history.path)
        assert outcome.ok, (step, outcome.findings)
        outcomes.add(outcome.runs - before)
        add_run(history)
        assert verify(history.path).ok
        assert visible(history) == [*(run.name for run in run_folders(history.path)), "ledger.jsonl"]
    assert outcomes == {0, 1}


@needs_fork
def test_four_writers_make_one_chain_that_verifies_all_the_while(history, add_run):
    add_run(history)
    writers = [start(lambda: [add_run(history) for _ in range(5)]) for _ in range(4)]
    with history.draft("slow") as draft:
        for writer in writers:
            while writer.is_alive():
                assert verify(history.path).findings == ()
                time.sleep(0.05)
        assert draft.is_dir()
    assert [writer.exitcode for writer in writers] == [0] * 4
    assert [entry.number for entry in history.entries()] == list(range(1, 22))
    assert verify(history.path).runs == 21


@pytest.mark.parametrize("failing_call", range(1, 12))
def test_a_full_disk_leaves_the_history_sound(history, add_run, monkeypatch, failing_call):
    add_run(history)
    calls = itertools.count(1)

    def fsync(descriptor):
        if next(calls) >= failing_call:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        try:
            add_run(history)
            expected = 2
        except OSError:
            expected = 1
    outcome = verify(history.path)
    assert (outcome.ok, outcome.runs, len(visible(history))) == (True, expected, expected + 1)


def test_a_name_that_is_not_unicode_does_not_spoil_the_ledger(history):
    history.record_failure("fire", "sk\udce5der.csv is empty, as is sk\u00e5der.csv.")
    assert verify(history.path).ok
    assert history.entries()[0].note == "sk\\udce5der.csv is empty, as is sk\u00e5der.csv."


def test_a_draft_that_fails_leaves_nothing(history):
    with pytest.raises(KeyboardInterrupt), history.draft("fire") as draft:
        (draft / "results.json").touch()
        raise KeyboardInterrupt
    assert visible(history) == []


def test_check_refuses_what_cannot_take_a_run_and_makes_nothing(history, add_run, tmp_path):
    history.check()
    assert not history.path.exists()
    run = add_run(history)
    with pytest.raises(InputError, match="is a file"):
        History(run / "report.html" / "runs").check()
    with pytest.raises(InputError, match="is a sealed run"):
        History(run / "runs").check()
    (history.path / "ledger.jsonl").write_text("<<<<<<<", encoding="utf-8")
    with pytest.raises(InputError, match="Line 1 of"):
        history.check()


@pytest.mark.parametrize(
    ("name", "slug"), [("Ø / Brände: 2024?", "brande-2024"), ("火災", "study"), ("..", "study")]
)
def test_any_name_gives_a_portable_folder(name, slug):
    assert history_module.slug(name) == slug


def test_the_fingerprint_follows_data_and_settings_but_not_the_schedule():
    sources = [Source("claims", "a.csv", 1, "a" * 64)]
    base = fingerprint({"tax": 0.3}, sources)
    assert fingerprint({"tax": 0.3, "schedule": {"cron": "* * * * *"}}, sources) == base
    assert fingerprint({"tax": 0.2}, sources) != base
    assert fingerprint({"tax": 0.3}, [Source("claims", "a.csv", 1, "b" * 64)]) != base


def test_history_follows_each_study_s_mic(cli, history, add_run):
    add_run(history, 100.0)
    add_run(history, 7.0, study="motor")
    history.record_failure("fire", "The file is empty.\n\x1b[2J")
    add_run(history, 110.0)
    add_run(history, None)
    listing = cli("history", history.path, "--json").json
    assert [entry["kind"] for entry in listing["entries"]] == ["run", "run", "failure", "run", "run"]
    assert [run["mic"]["capital"] for run in listing["runs"]] == [100, 7, 110, None]
    assert [run["moved"] for run in listing["runs"]] == [None, None, pytest.approx(0.1), None]
    one_year = cli("history", history.path, "--study", "motor", "--horizon", 1, "--json").json
    assert [run["mic"]["capital"] for run in one_year["runs"]] == [3.5]

    text = cli("history", history.path).out
    assert "+10.0%" in text
    assert "No. 3: The file is empty. \\x1b[2J" in text
    for flags in (["--study", "marine"], ["--horizon", 3]):
        assert cli("history", history.path, *flags).status == 2
    assert "is not a history" in cli("history", history.path / "absent").err
