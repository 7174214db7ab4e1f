"""The manifests in deploy/ on a real control plane, and their pods on a real node."""

import json
import os
import shutil
from pathlib import Path

import pytest
import yaml

from tests.system.archives import write_set
from tests.system.buckets import KEYS, environment
from tests.system.cluster import ADDRESS, PODS, TAINT, control_plane
from tests.system.harness import BINARY, ROOT, TOKEN, eventually, gp_digits

MANIFESTS = ROOT / "deploy/kubernetes"
SCAN = ROOT / "deploy/kubernetes-scan"
CURL = ["curl", "--silent", "--show-error", "--fail-with-body", "--noproxy", "*", "--max-time", "50"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with control_plane(tmp_path_factory.mktemp("kubernetes")) as running:
        yield running


@pytest.fixture(scope="module")
def node(cluster, image):
    cluster.start_node(image)
    return cluster


@pytest.fixture(scope="module")
def database_url(node):
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name))
    data, as_owner = "/var/lib/postgresql", "--reuid=postgres --regid=postgres --clear-groups"
    node.run("install", "-d", "-o", "postgres", data)
    node.run("setpriv", *as_owner.split(), programs / "initdb", "--username=piserve", "--encoding=UTF8", data)
    node.run("tee", "-a", f"{data}/pg_hba.conf", input=f"host all all {PODS} trust\n")
    node.start("setpriv", f"{as_owner} {programs}/postgres -D {data} -h {ADDRESS} -k ''")
    node.wait_for(programs / "pg_isready", "--host", ADDRESS)
    return f"postgres://piserve@{ADDRESS}/postgres"


@pytest.fixture
def s3(node, tmp_path):
    """Serves the folders in tmp_path/buckets, and gives the variables that lead there."""
    (tmp_path / "buckets").mkdir()
    flags = f"--config= --addr={ADDRESS}:9000 --dir-cache-time=1s --auth-key={','.join(KEYS.values())}"
    node.start(ROOT / "target/s3/bin/rclone", f"serve s3 {flags} {tmp_path}/buckets")
    node.wait_for("curl", "--noproxy", "*", f"{ADDRESS}:9000")
    return environment(f"http://{ADDRESS}:9000", **KEYS)


def apply(cluster, namespace, manifests, secret="piserve", **variables):
    cluster.kubectl("create", "namespace", namespace)
    cluster.kubectl("label", "namespace", namespace, "pod-security.kubernetes.io/enforce=restricted")
    literals = [f"--from-literal={name}={value}" for name, value in variables.items() if name != "PATH"]
    cluster.kubectl("-n", namespace, "create", "secret", "generic", secret, *literals)
    cluster.kubectl("-n", namespace, "apply", "-k", manifests)
    return lambda kind, *flags: json.loads(cluster.kubectl("-n", namespace, "get", kind, "-o=json", *flags))["items"]


def fitted(folder, manifests, image, *patches):
    """An overlay that gives the pods the node's image, and asks for no more processors than it has."""
    changes = [
        {"op": "add", "path": "/spec/template/spec/tolerations", "value": [TAINT]},
        {"op": "add", "path": "/spec/template/spec/containers/0/image", "value": image},
        {"op": "add", "path": "/spec/template/spec/containers/0/imagePullPolicy", "value": "Never"},
        {"op": "add", "path": "/spec/template/spec/containers/0/resources/requests/cpu", "value": "100m"},
    ]
    overlay = {"resources": [os.path.relpath(manifests, folder)]}
    overlay["patches"] = [{"target": {"kind": "Deployment|Job"}, "patch": json.dumps(changes)}]
    overlay["patches"] += [{"patch": patch} for patch in patches]
    (folder / "kustomization.yaml").write_text(json.dumps(overlay))
    return folder


def test_the_pods_are_created_under_the_restricted_level(cluster):
    items = apply(cluster, "shipped", MANIFESTS)

    def roles(*flags):
        return sorted(pod["metadata"]["labels"]["role"] for pod in items("pods", *flags))

    # The second serving pod is the autoscaler's doing.
    eventually("the pods", lambda: roles() == ["compute", "compute", "serve", "serve"], pause=0.5)
    (service,) = items("services")
    selector = ",".join(f"{name}={value}" for name, value in service["spec"]["selector"].items())
    assert roles(f"--selector={selector}") == ["serve", "serve"]
    eventually("the budget", lambda: items("poddisruptionbudgets")[0]["status"]["expectedPods"] == 2, pause=0.5)


def test_the_serving_pods_mount_an_archive_under_the_restricted_level(cluster):
    items = apply(cluster, "archive", ROOT / "deploy/kubernetes-archive")
    pod = eventually("a pod", lambda: items("pods", "--selector=role=serve"), pause=0.5)[0]["spec"]
    (container,) = pod["containers"]
    (volume,), (mount,) = (
        [it for it in listed if it["name"] != "secrets"] for listed in [pod["volumes"], container["volumeMounts"]]
    )
    assert {"name": "PISERVE_ARCHIVE", "value": mount["mountPath"]} in container["env"]
    assert (mount["name"], volume["persistentVolumeClaim"]["claimName"]) == (volume["name"], "piserve-archive")


def test_the_serving_pods_name_a_bucket_and_need_no_volume_for_it(cluster):
    items = apply(cluster, "bucket", ROOT / "deploy/kubernetes-bucket")
    pod = eventually("a pod", lambda: items("pods", "--selector=role=serve"), pause=0.5)[0]["spec"]
    assert {"name": "PISERVE_ARCHIVE", "value": "gs://pi100t"} in pod["containers"][0]["env"]
    assert [volume["name"] for volume in pod["volumes"]] == ["secrets"]


def test_a_pod_that_breaks_that_level_is_not(cluster, tmp_path):
    file = shutil.copytree(MANIFESTS, tmp_path / "lax") / "compute.yaml"
    file.write_text(file.read_text().replace("allowPrivilegeEscalation: false", "allowPrivilegeEscalation: true"))
    items = apply(cluster, "lax", file.parent)
    eventually("the refusal", lambda: any("violates PodSecurity" in it["message"] for it in items("events")), pause=0.5)
    assert items("pods", "--selector=role=compute") == []


def test_the_shipped_job_names_the_deployments_image_and_has_an_index_for_each_shard(cluster):
    items = apply(cluster, "shipped-scan", SCAN)
    pod = eventually("a pod", lambda: items("pods"), pause=0.5)[0]["spec"]
    (container,), (job,) = pod["containers"], items("jobs")
    (image,) = yaml.safe_load((MANIFESTS / "kustomization.yaml").read_text())["images"]
    assert container["image"] == f"piserve:{image['newTag']}"
    assert {"name": "SHARDS", "value": str(job["spec"]["completions"])} in container["env"]


@pytest.fixture(scope="module")
def deployed(node, image, database_url, tmp_path_factory):
    """Once the four pods have passed their probes, gives the reader of their namespace, and the Service's URL."""
    variables = {"PISERVE_DATABASE_URL": database_url, "PISERVE_ADMIN_TOKEN": TOKEN}
    items = apply(node, "running", fitted(tmp_path_factory.mktemp("overlay"), MANIFESTS, image), **variables)
    eventually("readiness", lambda: [it["status"].get("readyReplicas") for it in items("deploy")] == [2, 2], pause=1)
    url = f"http://{items('services')[0]['spec']['clusterIP']}"
    node.wait_for(*CURL, "--connect-timeout", "1", f"{url}/readyz")
    return items, url


def test_the_service_gives_digits_that_a_computing_pod_made(node, deployed):
    items, url = deployed

    def ask(path, *flags):
        return json.loads(node.run(*CURL, *flags, url + path))

    # The pods start with a million digits, so those beyond are this job's work.
    job = ask("/jobs", "--oauth2-bearer", TOKEN, "--json", '{"digits": 2000000}')["id"]
    eventually("the job", lambda: ask(f"/jobs/{job}")["state"] == "done", pause=0.5)
    assert ask("/pi?start=1999000&digits=1000")["value"] == gp_digits(2_000_000)[1_999_000:2_000_000]
    logs = node.kubectl("-n", "running", "logs", "--selector=role=compute", "--tail=-1")
    assert f'"message":"job started","job":{job},' in logs

    status = ask("/status")
    assert (status["role"], status["threads"], status["limits"]["memory_bytes"]) == ("serve", 1, 256 * 2**20)
    assert [pod["status"]["containerStatuses"][0]["restartCount"] for pod in items("pods")] == [0] * 4


def test_a_rolling_update_loses_no_request_and_the_new_pods_need_no_token(node, deployed):
    items, url = deployed
    old = {pod["metadata"]["name"] for pod in items("pods")}
    node.kubectl("-n", "running", "patch", "secret", "piserve", "-p", '{"data": {"PISERVE_ADMIN_TOKEN": null}}')
    node.kubectl("-n", "running", "rollout", "restart", "deployment")

    def is_over():
        # Each request has a connection of its own, so that the Service chooses a pod each time.
        node.run(*CURL, "--fail-early", "--rate", "20/s", "--header", "Connection: close", f"{url}/pi?start=[1-20]")
        return old.isdisjoint(pod["metadata"]["name"] for pod in items("pods"))

    eventually("the old pods to end", is_over)


SMALL_SCAN = """
apiVersion: batch/v1
kind: Job
metadata: { name: piserve-scan }
spec:
  parallelism: 2
  completions: 4
  template:
    spec:
      containers:
        - name: piserve
          env:
            - { name: SHARDS, value: "4" }
            - { name: ARCHIVE, value: "s3://digits" }
            - { name: PARTS, value: "s3://results/stats" }
"""


def test_a_scan_that_loses_a_pod_merges_to_the_bytes_of_one_run(node, image, s3, tmp_path):
    write_set(tmp_path / "buckets/digits", gp_digits(300_000), 70_000, range(5), 300_000)
    (tmp_path / "buckets/results").mkdir()
    # The kernel still accepts connections for a stopped server, so each pod waits in the midst of its first request.
    node.signal("rclone", "STOP")
    items = apply(node, "scan", fitted(tmp_path, SCAN, image, SMALL_SCAN), "piserve-bucket", **s3)

    def pods_of_shard_1():
        return items("pods", "--selector=batch.kubernetes.io/job-completion-index=1")

    def container_at_work():
        for pod in pods_of_shard_1():
            status = pod["status"]
            if status["phase"] == "Running" and node.run("ss", "-Htn", "state", "established", "dst", status["podIP"]):
                return status["containerStatuses"][0]["containerID"].removeprefix("containerd://")

    node.ctr("tasks", "kill", "--signal=SIGKILL", eventually("a pod at work", container_at_work, pause=0.2))
    node.signal("rclone", "CONT")

    def is_complete():
        status = items("jobs")[0]["status"]
        # On a slow machine, the first two pods may give up on the stopped server before one is killed.
        assert status.get("failed", 0) <= 4, node.kubectl("-n", "scan", "logs", "--selector=role=scan", "--prefix")
        return status.get("completedIndexes") == "0-3"

    eventually("the job", is_complete, pause=0.5)
    endings = [pod["status"]["containerStatuses"][0]["state"]["terminated"]["exitCode"] for pod in pods_of_shard_1()]
    assert {0, 128 + 9} <= set(endings)

    merged = node.run(BINARY, "merge", "s3://results/stats", "--format=json", env=s3)
    assert merged == node.run(BINARY, "stats", "--archive=s3://digits", "--length=4", "--format=json", env=s3)
    assert sum(json.loads(merged)["counts"]) == 300_000 - 3
