import ejrverify as ev


def test_proved(tmp_path):
    result = ev.prove("phragmen-stv", "ejr", 4)
    assert result.status == "proved"
    result.certificate.save(tmp_path / "proof.json")
    assert ev.read_certificate(tmp_path / "proof.json") == result.certificate
