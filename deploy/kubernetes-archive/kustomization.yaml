# Adds an archive to ../kubernetes. Needs a PersistentVolumeClaim named piserve-archive that many pods can read.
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
                  - { name: PISERVE_ARCHIVE, value: /archive }
                volumeMounts:
                  - { name: archive, mountPath: /archive, readOnly: true }
            volumes:
              - name: archive
                persistentVolumeClaim: { claimName: piserve-archive, readOnly: true }
