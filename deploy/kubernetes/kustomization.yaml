# Needs a Secret named piserve with PISERVE_DATABASE_URL, and optionally PISERVE_ADMIN_TOKEN.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [serve.yaml, compute.yaml, service.yaml]
images:
  - name: piserve
    # `make openapi` copies it from Cargo.toml.
    newTag: 0.1.1
