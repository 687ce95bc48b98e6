import shutil
import subprocess
import sys

import pytest

from flows.audit.signing import is_signed, load_public_key, load_signer
from flows.audit.verify import verify
from ruin.errors import InputError


def test_the_first_vector_of_rfc_8032():
    key = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a"
    signature = (
        "e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e06522490155"
        "5fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b"
    )
    assert is_signed(b"", signature, key)
    assert not is_signed(b"x", signature, key)
    assert not is_signed(b"", "not hexadecimal", key)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs OpenSSL")
def test_openssl_checks_a_manifest(signed, add_run, tmp_path):
    if not subprocess.check_output(["openssl", "version"]).startswith(b"OpenSSL 3"):
        pytest.skip("needs OpenSSL 3")
    command = "openssl pkeyutl -verify -rawin -in manifest.json -sigfile manifest.sig -pubin -inkey"
    said = subprocess.check_output([*command.split(), tmp_path / "key.pub"], cwd=add_run(signed))
    assert b"Verified Successfully" in said


def test_keygen_keeps_the_key_private_and_never_overwrites(cli, tmp_path, monkeypatch):
    path = tmp_path / "keys" / "team"
    made = cli("keygen", path, "--json").json
    assert made["public_key"] == load_public_key(tmp_path / "keys" / "team.pub")
    assert sys.platform == "win32" or path.stat().st_mode & 0o077 == 0
    assert cli("keygen", path).status == 2
    assert load_signer() is None
    monkeypatch.setenv("RUINCAL_SIGNING_KEY", str(path))
    assert load_signer().public_key == made["public_key"]
    with pytest.raises(InputError, match="not an Ed25519 private key"):
        load_signer(tmp_path / "keys" / "team.pub")


def test_a_passphrase_locks_the_key(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("RUINCAL_KEY_PASSPHRASE", "right")
    made = cli("keygen", tmp_path / "key", "--json").json
    assert load_signer(tmp_path / "key").public_key == made["public_key"]
    for passphrase in ("wrong", ""):
        monkeypatch.setenv("RUINCAL_KEY_PASSPHRASE", passphrase)
        with pytest.raises(InputError, match="is locked"):
            load_signer(tmp_path / "key")


def test_a_sign_off_is_the_reviewer_s_own_entry(cli, signed, add_run, tmp_path):
    run, other = add_run(signed), add_run(signed)
    cli("keygen", tmp_path / "reviewer")
    flags = ["--reviewer", "Risk function", "--note", "Tail checked", "--signing-key", tmp_path / "reviewer"]
    entry = cli("sign-off", run, *flags, "--json").json
    assert (entry["status"], entry["run"], entry["seal"]) == ("approved", run.name, signed.entries()[0].seal)

    team, reviewer = ["--public-key", tmp_path / "key.pub"], ["--public-key", tmp_path / "reviewer.pub"]
    assert "approved by Risk function" in cli("verify", run, *team, *reviewer).out
    assert "entry 3 (sign-off) is signed by another key" in cli("verify", run, *team).out
    assert verify(other).sign_offs == ()
    assert cli("sign-off", other, "--reject", "--json").json["status"] == "rejected"


def test_only_a_sound_run_in_its_history_is_signed_off(cli, history, add_run, tmp_path):
    run = add_run(history)
    assert "no ledger.jsonl beside it" in cli("sign-off", shutil.copytree(run, tmp_path / "copy")).err
    assert run.name in cli("sign-off", history.path).err
    (run / "report.html").write_text("lower", encoding="utf-8")
    assert "report.html was edited" in cli("sign-off", run).err
    assert len(history.entries()) == 1
