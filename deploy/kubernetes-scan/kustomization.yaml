# Takes an archive's statistics in shards, for `piserve merge`. A private bucket needs a Secret named piserve-bucket,
# with variables such as AWS_ACCESS_KEY_ID.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [job.yaml]
patches:
  - patch: |
      apiVersion: batch/v1
      kind: Job
      metadata: { name: piserve-scan }
      spec:
        parallelism: 10
        # This must equal SHARDS.
        completions: 100
        template:
          spec:
            containers:
              - name: piserve
                env:
                  - { name: SHARDS, value: "100" }
                  - { name: ARCHIVE, value: "gs://pi100t" }
                  - { name: PARTS, value: "s3://BUCKET/PREFIX" }
images:
  - name: piserve
    newTag: 0.1.2
