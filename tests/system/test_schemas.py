"""The OpenAPI document against the server, and the manifests against Kubernetes' schema."""

import sys
from pathlib import Path

import kubernetes_validate
import yaml

from tests.system.harness import ROOT, TOKEN, Server, output_of

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_schemathesis_finds_no_server_error_and_no_departure(tmp_path):
    with Server(tmp_path, "--max-digits", "1M", "--wait", "2min") as server:
        output_of(
            Path(sys.executable).with_name("schemathesis"),
            *["run", ROOT / "openapi.yaml", "--url", server.url, "--header", f"Authorization: Bearer {TOKEN}"],
            *["--checks", CHECKS, "--seed", "13260", "--max-examples", "40", "--request-timeout", "120"],
            cwd=tmp_path,
            timeout=1200,
        )
        assert "ERROR" not in server.log.read_text()


def test_the_manifests_fit_the_schema_and_the_restricted_profile():
    folder = ROOT / "deploy/kubernetes"
    files = yaml.safe_load((folder / "kustomization.yaml").read_text())["resources"]
    resources = [resource for name in files for resource in yaml.safe_load_all((folder / name).read_text())]
    for resource in resources:
        kubernetes_validate.validate(resource, "1.33", strict=True)

    pods = [resource["spec"]["template"]["spec"] for resource in resources if resource["kind"] == "Deployment"]
    assert len(pods) == 2
    for pod in pods:
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        for container in pod["containers"]:
            assert container["securityContext"]["capabilities"] == {"drop": ["ALL"]}
            assert container["securityContext"]["allowPrivilegeEscalation"] is False
