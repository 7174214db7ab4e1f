# Adds an archive in a bucket to ../kubernetes. A private bucket needs a Secret named piserve-bucket, with variables
# such as AWS_ACCESS_KEY_ID.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../kubernetes]
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: { name: piserve-serve }
      spec:
        template:
          spec:
            containers:
              - name: piserve
                env:
                  - { name: PISERVE_ARCHIVE, value: "gs://pi100t" }
                envFrom:
                  - secretRef: { name: piserve-bucket, optional: true }
