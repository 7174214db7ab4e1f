"""A Kubernetes cluster of one real node, in namespaces that have no route out."""

import contextlib
import json
import os
import secrets
import shlex
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tests.system.harness import ROOT, eventually, output_of

PROGRAMS = ROOT / "target/kubernetes/bin"
# Pods reach the node's own servers here.
ADDRESS = "192.0.2.1"
PODS = "10.244.0.0/24"
SOCKET = "/run/piserve-containerd.sock"
SANDBOX = "piserve-test-sandbox"
# Only pods that tolerate this are given to the node, so that it never tries to pull an image.
TAINT = {"key": "local-images", "effect": "NoSchedule"}

CONTAINERD = f"""
version = 2
disabled_plugins = ["io.containerd.internal.v1.opt"]
grpc.address = "{SOCKET}"
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "{SANDBOX}"
restrict_oom_score_adj = true
cni = {{ bin_dir = "/usr/lib/cni", conf_dir = "network" }}
"""
NETWORK = {
    "cniVersion": "1.0.0",
    "name": "pods",
    "plugins": [
        {
            "type": "bridge",
            "isDefaultGateway": True,
            "ipam": {"type": "host-local", "ranges": [[{"subnet": PODS}]]},
        }
    ],
}
KUBELET = {
    "apiVersion": "kubelet.config.k8s.io/v1beta1",
    "kind": "KubeletConfiguration",
    "containerRuntimeEndpoint": f"unix://{SOCKET}",
    "authentication": {"anonymous": {"enabled": True}, "webhook": {"enabled": False}},
    "authorization": {"mode": "AlwaysAllow"},
    "cgroupsPerQOS": False,
    "enforceNodeAllocatable": [],
    "failSwapOn": False,
    "featureGates": {"KubeletInUserNamespace": True},
    "makeIPTablesUtilChains": False,
    "registerWithTaints": [TAINT],
    "resolvConf": "",
    "volumePluginDir": "/var/lib/volume-plugins",
}


class Cluster:
    def __init__(self, folder: Path, shell: "subprocess.Popen[str]") -> None:
        assert shell.stdin and shell.stdout
        self.folder, self.input = folder, shell.stdin
        if not (process := shell.stdout.readline().strip()):
            raise RuntimeError("scripts/isolated-shell did not start")
        self.enter = ["nsenter", f"--target={process}", "--mount", "--net", "--pid", "--uts"]

    def start(self, program: str | Path, flags: str = "") -> None:
        """Leaves a server running on the node. Its log and its process id are in files that bear its name."""
        command, name = shlex.join([str(program), *shlex.split(flags)]), Path(program).name
        print(f"{command} </dev/null >{name}.log 2>&1 & echo $! >{name}.pid", file=self.input, flush=True)

    def signal(self, name: str, signal: str) -> None:
        self.run("sh", "-c", 'kill -s "$0" "$(cat "$1")"', signal, self.folder / f"{name}.pid")

    def run(self, *command: str | Path, **options: Any) -> str:
        return output_of(*self.enter, *command, timeout=180, **options)

    def wait_for(self, *command: str | Path) -> None:
        def succeeds() -> bool:
            return subprocess.run([*self.enter, *command], capture_output=True, timeout=60).returncode == 0

        eventually(" ".join(map(str, command)), succeeds, pause=0.5)

    def kubectl(self, *arguments: str | Path) -> str:
        folder = self.folder
        return self.run(
            PROGRAMS / "kubectl", f"--kubeconfig={folder}/config", f"--cache-dir={folder}/cache", *arguments
        )

    def ctr(self, *arguments: str | Path, **options: Any) -> str:
        return self.run("ctr", f"--address={SOCKET}", "--namespace=k8s.io", *arguments, **options)

    def start_control_plane(self) -> None:
        token = secrets.token_hex()
        output_of("openssl", "genrsa", "-out", self.folder / "accounts.key", "2048")
        (self.folder / "tokens.csv").write_text(f"{token},admin,admin,system:masters\n")
        server = {"server": f"https://{ADDRESS}:6443", "certificate-authority": "apiserver.crt"}
        config = {
            "apiVersion": "v1",
            "kind": "Config",
            "current-context": "it",
            "clusters": [{"name": "it", "cluster": server}],
            "users": [{"name": "it", "user": {"token": token}}],
            "contexts": [{"name": "it", "context": {"cluster": "it", "user": "it"}}],
        }
        (self.folder / "config").write_text(json.dumps(config))

        # The kubelet takes no address of loopback's. The default route ends at this bridge, which has no ports.
        self.run("hostname", "node")
        link = f"link add node up type bridge\naddress add {ADDRESS}/24 dev node\nroute add default dev node\n"
        self.run("ip", "-batch", "-", input=link)
        # In memory, etcd does not wait for a busy disk.
        self.start(PROGRAMS / "etcd", "--data-dir=/var/lib/etcd")
        self.start(
            PROGRAMS / "kube-apiserver",
            f"""--etcd-servers=http://127.0.0.1:2379 --advertise-address={ADDRESS} --cert-dir=.
            --token-auth-file=tokens.csv --authorization-mode=RBAC --kubelet-preferred-address-types=InternalIP
            --service-cluster-ip-range=10.0.0.0/24 --service-account-issuer=piserve-test
            --service-account-key-file=accounts.key --service-account-signing-key-file=accounts.key""",
        )
        trust = ["--cacert", str(self.folder / "apiserver.crt"), "--oauth2-bearer", token]
        self.wait_for("curl", "--fail", "--noproxy", "*", *trust, f"{server['server']}/readyz")
        alone = "--kubeconfig=config --secure-port=0 --leader-elect=false"
        self.start(PROGRAMS / "kube-controller-manager", f"{alone} --flex-volume-plugin-dir=/var/lib/volume-plugins")
        self.start(PROGRAMS / "kube-scheduler", alone)

    def start_node(self, image: str) -> None:
        """Joins a node that has this image of Docker's, since it can pull none."""
        (self.folder / "containerd.toml").write_text(CONTAINERD)
        (self.folder / "network").mkdir()
        (self.folder / "network/pods.conflist").write_text(json.dumps(NETWORK))
        (self.folder / "kubelet.json").write_text(json.dumps(KUBELET))
        self.start("containerd", "--config=containerd.toml")
        self.wait_for("test", "-S", SOCKET)
        self.load(image)
        self.start(PROGRAMS / "kubelet", f"--config=kubelet.json --kubeconfig=config --node-ip={ADDRESS}")
        # The size of the table of connections is a setting of the whole host.
        self.start(PROGRAMS / "kube-proxy", f"--kubeconfig=config --cluster-cidr={PODS} --conntrack-max-per-core=0")
        self.kubectl("wait", "node/node", "--for=create", "--timeout=120s")
        self.kubectl("wait", "node/node", "--for=condition=Ready", "--timeout=120s")

    def load(self, image: str) -> None:
        """A pod's sandbox needs an image that only sleeps. One made from ours shares all its layers."""
        recipe = f'FROM {image}\nENTRYPOINT ["sleep", "infinity"]\n'
        output_of("docker", "build", "-t", SANDBOX, "-", input=recipe, env=os.environ | {"DOCKER_BUILDKIT": "0"})
        try:
            with subprocess.Popen(["docker", "save", image, SANDBOX], stdout=subprocess.PIPE) as saved:
                self.ctr("images", "import", "-", stdin=saved.stdout)
        finally:
            output_of("docker", "rmi", SANDBOX)


@contextlib.contextmanager
def control_plane(folder: Path) -> Iterator[Cluster]:
    """The shell ends with its input, and takes every process and mount with it, even if the tests are killed."""
    with subprocess.Popen(
        ROOT / "scripts/isolated-shell",
        cwd=folder,
        env={"PATH": os.environ["PATH"]},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as shell:
        cluster = Cluster(folder, shell)
        cluster.start_control_plane()
        yield cluster
    if shell.returncode != 0:
        raise RuntimeError(f"scripts/isolated-shell ended with {shell.returncode}")
