# Needs a Secret named piserve with PISERVE_DATABASE_URL, and optionally PISERVE_ADMIN_TOKEN.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [serve.yaml, compute.yaml, service.yaml]
configMapGenerator:
  # An empty token turns the admin routes off. It stands in where the Secret has none.
  - name: piserve-no-token
    literals: [PISERVE_ADMIN_TOKEN=]
images:
  - name: piserve
    # `make openapi` copies it from Cargo.toml.
    newTag: 0.1.2
