"""deploy/kubernetes on a real control plane. It has no node, so pods are created but never run."""

import json
import secrets
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from tests.system.harness import ROOT, eventually, free_port, output_of

PROGRAMS = ROOT / "target/kubernetes/bin"
MANIFESTS = ROOT / "deploy/kubernetes"


@pytest.fixture(scope="module")
def kubectl(tmp_path_factory):
    folder, token = tmp_path_factory.mktemp("kubernetes"), secrets.token_hex()
    clients, peers, port = f"http://127.0.0.1:{free_port()}", f"http://127.0.0.1:{free_port()}", free_port()
    output_of("openssl", "genrsa", "-out", folder / "accounts.key", "2048")
    (folder / "tokens.csv").write_text(f"{token},admin,admin,system:masters\n")
    cluster = {"server": f"https://127.0.0.1:{port}", "certificate-authority": str(folder / "apiserver.crt")}
    config = {"apiVersion": "v1", "kind": "Config", "current-context": "it"}
    config["clusters"] = [{"name": "it", "cluster": cluster}]
    config["users"] = [{"name": "it", "user": {"token": token}}]
    config["contexts"] = [{"name": "it", "context": {"cluster": "it", "user": "it"}}]
    (folder / "config").write_text(json.dumps(config))
    base = [PROGRAMS / "kubectl", f"--kubeconfig={folder}/config", f"--cache-dir={folder}/cache"]

    with ExitStack() as stack:

        def start(program, flags):
            log = stack.enter_context((folder / f"{program}.log").open("w"))
            process = stack.enter_context(
                subprocess.Popen([PROGRAMS / program, *flags.split()], cwd=folder, stderr=log)
            )
            stack.callback(process.kill)

        start("etcd", f"--listen-client-urls={clients} --advertise-client-urls={clients} --listen-peer-urls={peers}")
        start(
            "kube-apiserver",
            f"""--etcd-servers={clients} --bind-address=127.0.0.1 --advertise-address=127.0.0.1 --secure-port={port}
            --cert-dir=. --token-auth-file=tokens.csv --authorization-mode=RBAC --endpoint-reconciler-type=none
            --service-cluster-ip-range=10.0.0.0/24 --service-account-issuer=piserve-test
            --service-account-key-file=accounts.key --service-account-signing-key-file=accounts.key""",
        )
        is_ready = [*base, "get", "--raw=/readyz"]
        eventually("the API server", lambda: subprocess.run(is_ready, capture_output=True).returncode == 0, pause=0.5)
        start("kube-controller-manager", "--kubeconfig=config --secure-port=0 --leader-elect=false")
        yield lambda *arguments: output_of(*base, *arguments)


def apply(kubectl, namespace, manifests):
    kubectl("create", "namespace", namespace)
    kubectl("label", "namespace", namespace, "pod-security.kubernetes.io/enforce=restricted")
    kubectl(
        "-n", namespace, "create", "secret", "generic", "piserve", "--from-literal=PISERVE_DATABASE_URL=postgres://"
    )
    kubectl("-n", namespace, "apply", "-k", manifests)
    return lambda kind, *flags: json.loads(kubectl("-n", namespace, "get", kind, "-o=json", *flags))["items"]


def test_the_pods_are_created_under_the_restricted_level(kubectl):
    items = apply(kubectl, "shipped", MANIFESTS)

    def roles(*flags):
        return sorted(pod["metadata"]["labels"]["role"] for pod in items("pods", *flags))

    # The second serving pod is the autoscaler's doing.
    eventually("the pods", lambda: roles() == ["compute", "compute", "serve", "serve"], pause=0.5)
    (service,) = items("services")
    selector = ",".join(f"{name}={value}" for name, value in service["spec"]["selector"].items())
    assert roles(f"--selector={selector}") == ["serve", "serve"]
    eventually("the budget", lambda: items("poddisruptionbudgets")[0]["status"]["expectedPods"] == 2, pause=0.5)


def test_the_serving_pods_mount_an_archive_under_the_restricted_level(kubectl):
    items = apply(kubectl, "archive", ROOT / "deploy/kubernetes-archive")
    pod = eventually("a pod", lambda: items("pods", "--selector=role=serve"), pause=0.5)[0]["spec"]
    (container,), (volume,) = pod["containers"], pod["volumes"]
    (mount,) = container["volumeMounts"]
    assert {"name": "PISERVE_ARCHIVE", "value": mount["mountPath"]} in container["env"]
    assert (mount["name"], volume["persistentVolumeClaim"]["claimName"]) == (volume["name"], "piserve-archive")


def test_the_serving_pods_name_a_bucket_and_need_no_volume(kubectl):
    items = apply(kubectl, "bucket", ROOT / "deploy/kubernetes-bucket")
    pod = eventually("a pod", lambda: items("pods", "--selector=role=serve"), pause=0.5)[0]["spec"]
    assert {"name": "PISERVE_ARCHIVE", "value": "gs://pi100t"} in pod["containers"][0]["env"]
    assert "volumes" not in pod


def test_a_pod_that_breaks_that_level_is_not(kubectl, tmp_path):
    file = shutil.copytree(MANIFESTS, tmp_path / "lax") / "compute.yaml"
    file.write_text(file.read_text().replace("allowPrivilegeEscalation: false", "allowPrivilegeEscalation: true"))
    items = apply(kubectl, "lax", file.parent)
    eventually("the refusal", lambda: any("violates PodSecurity" in it["message"] for it in items("events")), pause=0.5)
    assert items("pods", "--selector=role=compute") == []
