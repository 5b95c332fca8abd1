"""The OpenAPI description is valid, and the running server keeps to it whatever it is sent."""

from tests.searches import examples

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_the_schema_is_valid(command):
    assert "/api/v1/products/{code}/ladders/" in command("spectacular", "--validate", "--fail-on-warn")


def test_schemathesis_finds_no_server_error_and_no_mismatch(installation):
    server = installation.serve("--demo", STRIKEBOOK_LOG_LEVEL="WARNING").wait()
    found = installation.python(
        *("-m", "schemathesis.cli", "run", f"{server.url}/api/v1/schema/", "--checks", CHECKS),
        *("--header", f"Authorization: Token {installation.tokens['admin']}"),
        *("--seed", 234, "--max-examples", examples(20), "--phases", "examples,coverage,fuzzing", "--no-color"),
        *("--generation-database", "none", "--suppress-health-check", "all"),
        check=False,
    )
    assert (found.returncode, "Tested: 57" in found.stdout) == (0, True), found.stdout[-6000:] + found.stderr
    assert '"ERROR"' not in server.log.read_text()
